// The processes (ranks) that mpirun starts for `brin map`. Rank 0 runs the command, and each other
// rank summarises some slices of the image for it.
#include "base/mpi.h"
#include "bindings/core/arguments.h"
#include "bindings/image/image.h"
#include "bindings/system/exports.h"
#include "maps/mpi_worker.h"

int native_mpi_join(lua_State *L) {
  if (mpi_size() < 2 || mpi_is_joined())
    raise_error(L, "there are no ranks to join: mpirun starts them, and they are joined once");
  engine_check(L, mpi_join());
  return 0;
}

int native_mpi_leave(lua_State *L) {
  (void)L;
  mpi_leave();
  return 0;
}

int native_mpi_has_idle_ranks(lua_State *L) {
  lua_pushboolean(L, mpi_has_idle_ranks());
  return 1;
}

static void check_other_rank(lua_State *L) {
  if (!mpi_is_joined() || mpi_rank() == 0) raise_error(L, "this is for the ranks other than 0");
}

int native_mpi_await_work(lua_State *L) {
  check_other_rank(L);
  lua_pushboolean(L, mpi_await_work());
  return 1;
}

int native_mpi_contribute(lua_State *L) {
  check_other_rank(L);
  engine_check(L, mpi_worker_run(peek_image(L, 1)));
  return 0;
}

int native_mpi_report_failure(lua_State *L) {
  check_other_rank(L);
  mpi_report_failure(check_string(L, 1, "the message"));
  return 0;
}

int native_mpi_rank(lua_State *L) {
  lua_pushinteger(L, mpi_rank());
  return 1;
}

int native_mpi_size(lua_State *L) {
  lua_pushinteger(L, mpi_size());
  return 1;
}
