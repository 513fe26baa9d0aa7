// Gives each input to the target that BRIN_FUZZ_TARGET names. A Lua error or a leak is a fault.
#include "base/memory.h"
#include "base/parallel.h"
#include "bindings/core/module.h"
#include "fuzz.h"

#include <lauxlib.h>
#include <lualib.h>
#include <signal.h>
#include <stdlib.h>

// libFuzzer takes these for coverage, which the compiler cannot give for Lua.
__attribute__((section("__libfuzzer_extra_counters"), used)) static uint8_t lines_run[1 << 12];

static void count_line(lua_State *L, lua_Debug *place) {
  lua_getinfo(L, "S", place);
  lines_run[((size_t)place->linedefined * 257 + (size_t)place->currentline) % sizeof lines_run]++;
}

// follow(true) counts the lines of Lua that run, until follow(false).
static int follow(lua_State *L) {
  lua_sethook(L, count_line, lua_toboolean(L, 1) ? LUA_MASKLINE : 0, 0);
  return 0;
}

static _Noreturn void fail(const char *why) {
  (void)fprintf(stderr, "fuzz: %s\n", why);
  abort();
}

// A run is measured in processor time. libFuzzer ends in good order on SIGUSR1.
static void on_time_spent(int number) {
  (void)number;
  (void)raise(SIGUSR1);
}

// Leaves the target's function on the stack.
static lua_State *start(void) {
  lua_State *L = luaL_newstate();
  if (L == NULL) fail("out of memory");
  luaL_openlibs(L);
  luaL_requiref(L, "brin", luaopen_brin, true);
  if (luaL_loadfile(L, FUZZ_SOURCE "/targets.lua") != LUA_OK) fail(lua_tostring(L, -1));
  lua_pushstring(L, getenv("BRIN_FUZZ_TARGET"));
  lua_pushcfunction(L, follow);
  lua_pushcfunction(L, write_hdf5);
  if (lua_pcall(L, 3, 1, 0) != LUA_OK) fail(lua_tostring(L, -1));
  parallel_set_threads(1);
  (void)signal(SIGXCPU, on_time_spent);
  return L;
}

// Gives whether the engine holds more memory afterwards.
static bool run(lua_State *L, const uint8_t *data, size_t size) {
  const size_t before = memory_in_use();
  lua_pushvalue(L, -1);
  lua_pushlstring(L, (const char *)data, size);
  if (lua_pcall(L, 1, 0, 0) != LUA_OK) fail(lua_tostring(L, -1));
  // One object may keep another until it is finalized itself.
  for (int k = 0; k < 4 && memory_in_use() > before; k++) lua_gc(L, LUA_GCCOLLECT);
  return memory_in_use() > before;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static lua_State *L;
  if (L == NULL) L = start();
  // Some tables are built on first use, and stay.
  for (int k = 0; run(L, data, size); k++) {
    if (k == 1) fail("the engine leaked memory");
  }
  return 0;
}
