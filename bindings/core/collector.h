// Lua's collector, as the engine's objects need it.
#pragma once

#include <lua.h>

// Lua sees only the small userdata, and would let gigabytes of dead maps pile up behind them. This
// collects once the engine has grown by as much as Lua holds, unless the script stopped that.
void collector_keep_pace(lua_State *L);

// Tells the collector that short-lived objects of this total size have just been made. While Lua's
// heap is below 8 MiB, they bring the next collection only a little nearer: each collection marks
// the whole stdlib, which would take a fifth of a loop over a map. It may run finalizers.
void collector_discount(lua_State *L, size_t bytes);

// Pushes a new table that does not keep its values alive.
void push_weak_table(lua_State *L);

// The same, with room for a list of `length` values.
void push_weak_list(lua_State *L, int length);
