// The clock, the memory in use and the thread count.
#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "bindings/core/arguments.h"
#include "bindings/core/module.h"

static int brin_clock(lua_State *L) {
  lua_pushnumber(L, task_clock());
  return 1;
}

static int brin_memory(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)memory_in_use());
  return 1;
}

static int brin_threads(lua_State *L) {
  if (!lua_isnoneornil(L, 1)) {
    parallel_set_threads((int)check_integer(L, 1, "the thread count", 1, PARALLEL_MAX_THREADS));
  }
  lua_pushinteger(L, parallel_threads());
  return 1;
}

void bind_runtime(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"clock", brin_clock}, {"memory", brin_memory}, {"threads", brin_threads}, {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
  lua_pushliteral(L, BRIN_VERSION);
  lua_setfield(L, -2, "version");
}
