// Errors in Lua, which blame the script's own line.
#pragma once

#include "bindings/core/collector.h"

#include <stdbool.h>

// As luaL_error, with the whole of printf's formats.
_Noreturn void raise_error(lua_State *L, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Raises the engine's last error. Unlike engine_check, a test that ends in this runs no finalizer.
_Noreturn void raise_engine_error(lua_State *L);

// Raises the engine's last error unless `succeeded`. It also lets the collector run, so call it
// once the result is safe in its object. It is inline so that analysers see that a failure does
// not return.
static inline void engine_check(lua_State *L, bool succeeded) {
  if (!succeeded) raise_engine_error(L);
  collector_keep_pace(L);
}

// Whether a frame, whose source lua_getinfo has filled in, runs a function of the stdlib.
bool is_in_stdlib(const lua_Debug *frame);

// Pushes the place to blame, as "FILE:LINE: ". That is the user's line, not one inside the stdlib.
void push_place(lua_State *L);
