// Reading arguments and option tables, with errors that name the cause. `what` names the value in
// those errors. Lists of names end with NULL.
#pragma once

#include "bindings/core/class.h"

// A number as it stands; any other value by its type. It may push a value.
const char *describe_value(lua_State *L, int index);

_Noreturn void raise_type_error(lua_State *L, int index, const char *expected);

// Raises "unknown WHAT 'key'", and suggests the nearest key of the `tables` on top of the stack.
_Noreturn void raise_unknown_key(lua_State *L, const char *what, int key, int tables);

lua_Integer check_integer(lua_State *L, int index, const char *what, lua_Integer low,
                          lua_Integer high);

// Refuses NaN. Exact for Lua's integers too.
long double check_number(lua_State *L, int index, const char *what);

// Refuses a string with a zero byte, which C would cut short.
const char *check_string(lua_State *L, int index, const char *what);

// The position in `names` of the string at `index`.
int check_choice(lua_State *L, int index, const char *what, const char *const *names);

// The length of the list at `index`.
size_t check_list(lua_State *L, int index, const char *what);

// Accepts nothing, or a table whose keys are all in `names`. Leaves a table or nil at `index`.
void check_options(lua_State *L, int index, const char *const *names);

// Refuses a table at `index`, which `function` would ignore.
void refuse_options(lua_State *L, int index, const char *function);

// Pushes the option and returns true, or pushes nothing where it is absent.
bool push_option(lua_State *L, int options, const char *name);

// False where the option is absent.
bool check_flag_option(lua_State *L, int options, const char *name);

lua_Integer check_integer_option(lua_State *L, int options, const char *name, lua_Integer low,
                                 lua_Integer high, lua_Integer otherwise);
