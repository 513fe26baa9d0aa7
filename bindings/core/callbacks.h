// The Lua functions that the bindings call. Calls otherwise run from Lua to C, so this list is all
// that the C code knows of the stdlib. stdlib/core/callbacks.lua gives each function and its type.
#pragma once

#include <lua.h>

typedef enum Callback {
  CALLBACK_NEW_QUERY,
  CALLBACK_LIST_OF,
  CALLBACK_CHOSEN_CELLS,
  CALLBACK_ATTRIBUTE_CHANGES,
  CALLBACK_ATTRIBUTE_KEYS,
  CALLBACK_COPY_ATTRIBUTES,
  CALLBACK_LABEL_COPY,
  CALLBACK_ATTACHED_VALUE,
  CALLBACK_ATTACHED_MOMENTS,
  CALLBACK_REGION_STATISTIC,
  CALLBACK_PYRAMID_ON_MAP,
  CALLBACK_CHECKED,
  CALLBACK_COUNT
} Callback;

// Takes the functions from the table on top of the stack, and pops it.
void callbacks_install(lua_State *L);

void push_callback(lua_State *L, Callback callback);
