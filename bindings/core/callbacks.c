#include "bindings/core/callbacks.h"

#include "bindings/core/errors.h"

// The registry keeps each function under the address of its name.
static const char *const names[CALLBACK_COUNT] = {
    [CALLBACK_NEW_QUERY] = "new_query",
    [CALLBACK_LIST_OF] = "list_of",
    [CALLBACK_CHOSEN_CELLS] = "chosen_cells",
    [CALLBACK_ATTRIBUTE_CHANGES] = "attribute_changes",
    [CALLBACK_ATTRIBUTE_KEYS] = "attribute_keys",
    [CALLBACK_COPY_ATTRIBUTES] = "copy_attributes",
    [CALLBACK_LABEL_COPY] = "label_copy",
    [CALLBACK_ATTACHED_VALUE] = "attached_value",
    [CALLBACK_ATTACHED_MOMENTS] = "attached_moments",
    [CALLBACK_REGION_STATISTIC] = "region_statistic",
    [CALLBACK_PYRAMID_ON_MAP] = "pyramid_on_map",
    [CALLBACK_CHECKED] = "checked",
};

void callbacks_install(lua_State *L) {
  for (int k = 0; k < CALLBACK_COUNT; k++) {
    if (lua_getfield(L, -1, names[k]) != LUA_TFUNCTION)
      raise_error(L, "the stdlib lacks the callback '%s'", names[k]);
    lua_rawsetp(L, LUA_REGISTRYINDEX, (const void *)&names[k]);
  }
  lua_pop(L, 1);
}

void push_callback(lua_State *L, Callback callback) {
  lua_rawgetp(L, LUA_REGISTRYINDEX, (const void *)&names[callback]);
}
