#include "bindings/core/collector.h"

#include "base/memory.h"

// A whole collection, because steps would never reach an old object in the generational mode. Its
// cost goes with the size of Lua's heap, and so with the work that the engine has just done.
void collector_keep_pace(lua_State *L) {
  enum { KIB = 1024, LEAST_GROWTH = 256 * KIB };
  static _Thread_local size_t lowest; // since the last collection
  const size_t in_use = memory_in_use();
  if (in_use < lowest) lowest = in_use;
  const size_t growth = in_use - lowest;
  if (growth < LEAST_GROWTH || lua_gc(L, LUA_GCISRUNNING) != 1) return;
  if (growth / KIB < (size_t)lua_gc(L, LUA_GCCOUNT)) return;
  lua_gc(L, LUA_GCCOLLECT);
  lowest = memory_in_use();
}

// A step of negative size adds to what may be allocated before the collector's next step. Only
// part of the bytes are discounted, so a heap that grows is still collected.
void collector_discount(lua_State *L, size_t bytes) {
  enum { KIB = 1024, SMALL_HEAP = 8 * KIB };
  if (lua_gc(L, LUA_GCISRUNNING) != 1 || lua_gc(L, LUA_GCCOUNT) >= SMALL_HEAP) return;
  const int discount = (int)(bytes / KIB * 7 / 8);
  if (discount > 0) lua_gc(L, LUA_GCSTEP, -discount);
}

void push_weak_table(lua_State *L) {
  push_weak_list(L, 0);
}

void push_weak_list(lua_State *L, int length) {
  lua_createtable(L, length, 0);
  lua_createtable(L, 0, 1);
  lua_pushliteral(L, "v");
  lua_setfield(L, -2, "__mode");
  lua_setmetatable(L, -2);
}
