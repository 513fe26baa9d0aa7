// The clock, the memory in use, the thread count and the warnings.
#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "base/warning.h"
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

int brin_warnings(lua_State *L) {
  check_options(L, 1, (const char *const[]){"print", NULL});
  if (push_option(L, 1, "print")) warning_set_printing(check_flag_option(L, 1, "print"));
  lua_newtable(L);
  char sentence[WARNING_CAPACITY];
  for (lua_Integer k = 1; warning_take(sentence); k++) {
    lua_pushstring(L, sentence);
    lua_rawseti(L, -2, k);
  }
  return 1;
}

// warn(sentence)
int native_warn(lua_State *L) {
  warning_add("%s", check_string(L, 1, "the warning"));
  return 0;
}

int brin_threads(lua_State *L) {
  if (!lua_isnoneornil(L, 1)) {
    parallel_set_threads((int)check_integer(L, 1, "the thread count", 1, PARALLEL_MAX_THREADS));
  }
  lua_pushinteger(L, parallel_threads());
  return 1;
}
