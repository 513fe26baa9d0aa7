// Lua's collector, as the engine's objects need it.
#pragma once

#include <lua.h>

// Lua sees only the small userdata, and would let gigabytes of dead maps pile up behind them. This
// collects once the engine has grown by as much as Lua holds, unless the script stopped that.
void collector_keep_pace(lua_State *L);

// Pushes a new table that does not keep its values alive.
void push_weak_table(lua_State *L);

// The same, with room for a list of `length` values.
void push_weak_list(lua_State *L, int length);
