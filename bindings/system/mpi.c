// The module `brin.team`: the ranks of mpirun, for `brin map`.
#include "base/mpi.h"
#include "bindings/core/arguments.h"
#include "bindings/core/module.h"
#include "bindings/image/image.h"
#include "partition/mpi_gather.h"

static int join(lua_State *L) {
  if (mpi_size() < 2 || mpi_is_joined())
    raise_error(L, "there is no team to join: mpirun starts one, and it is joined once");
  engine_check(L, mpi_join());
  return 0;
}

static int part(lua_State *L) {
  (void)L;
  mpi_part();
  return 0;
}

static int is_waiting(lua_State *L) {
  lua_pushboolean(L, mpi_is_waiting());
  return 1;
}

static void check_follower(lua_State *L) {
  if (!mpi_is_joined() || mpi_rank() == 0) raise_error(L, "this is for the other ranks of a team");
}

static int await_work(lua_State *L) {
  check_follower(L);
  lua_pushboolean(L, mpi_await_work());
  return 1;
}

static int contribute(lua_State *L) {
  check_follower(L);
  engine_check(L, summary_contribute(peek_image(L, 1)));
  return 0;
}

static int report_failure(lua_State *L) {
  check_follower(L);
  mpi_report_failure(check_string(L, 1, "the message"));
  return 0;
}

int open_mpi(lua_State *L) {
  static const luaL_Reg functions[] = {{"join", join},
                                       {"part", part},
                                       {"is_waiting", is_waiting},
                                       {"await_work", await_work},
                                       {"contribute", contribute},
                                       {"report_failure", report_failure},
                                       {NULL, NULL}};
  luaL_newlib(L, functions);
  lua_pushinteger(L, mpi_rank());
  lua_setfield(L, -2, "rank");
  lua_pushinteger(L, mpi_size());
  lua_setfield(L, -2, "size");
  return 1;
}
