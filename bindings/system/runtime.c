// The clock, the memory in use and the thread count.
#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "bindings/core/arguments.h"
#include "bindings/system/exports.h"

int brin_clock(lua_State *L) {
  lua_pushnumber(L, task_clock());
  return 1;
}

int brin_memory(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)memory_in_use());
  return 1;
}

int brin_threads(lua_State *L) {
  if (!lua_isnoneornil(L, 1)) {
    parallel_set_threads((int)check_integer(L, 1, "the thread count", 1, PARALLEL_MAX_THREADS));
  }
  lua_pushinteger(L, parallel_threads());
  return 1;
}
