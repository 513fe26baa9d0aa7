// The size of the terminal, and calls with a time limit, which keep the prompt responsive.
#include "base/task.h"
#include "bindings/core/arguments.h"
#include "bindings/system/exports.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/ioctl.h>
#include <time.h>

// terminal_size(file) gives the columns and rows, which are 0 if unknown; nothing if it is not a
// terminal
int native_terminal_size(lua_State *L) {
  const luaL_Stream *stream = luaL_testudata(L, 1, LUA_FILEHANDLE);
  struct winsize size;
  if (stream == NULL || stream->closef == NULL || ioctl(fileno(stream->f), TIOCGWINSZ, &size) != 0)
    return 0;
  lua_pushinteger(L, size.ws_col);
  lua_pushinteger(L, size.ws_row);
  return 2;
}

// A thread watches the time. It cancels the engine's work, and a hook then stops the Lua code.
typedef struct Limit {
  struct timespec deadline;
  sem_t finished;
  atomic_bool expired;
  const struct Limit *outer;
} Limit;

static _Thread_local const Limit *innermost;

static void *watch(void *argument) {
  Limit *limit = argument;
  while (sem_clockwait(&limit->finished, CLOCK_MONOTONIC, &limit->deadline) != 0) {
    if (errno == EINTR) continue;
    limit->expired = true;
    task_cancel();
    break;
  }
  return NULL;
}

static bool has_expired(const Limit *limit) {
  return limit != NULL && (limit->expired || has_expired(limit->outer));
}

static void check_limits(lua_State *L, lua_Debug *event) {
  (void)event;
  if (innermost == NULL) lua_sethook(L, NULL, 0, 0); // a coroutine that inherited the hook
  if (!has_expired(innermost)) return;
  lua_sethook(L, check_limits, LUA_MASKCOUNT, 1); // so that no pcall holds the error for long
  lua_pushliteral(L, "out of time");
  lua_error(L);
}

// within(seconds, f, ...) is as pcall, but gives nil if f runs out of time. Ctrl-C passes through.
int native_within(lua_State *L) {
  enum { INSTRUCTIONS = 20, LONGEST_SECONDS = 1000000 };
  const double seconds = (double)check_number(L, 1, "the seconds");
  luaL_checkany(L, 2);
  const double end = task_clock() + fmin(fmax(seconds, 0), LONGEST_SECONDS);
  Limit limit = {.deadline = {(time_t)end, (long)(fmod(end, 1) * 1e9)}, .outer = innermost};
  pthread_t watcher;
  if (sem_init(&limit.finished, 0, 0) != 0 || pthread_create(&watcher, NULL, watch, &limit) != 0)
    raise_error(L, "cannot start a thread");

  const lua_Hook hook = lua_gethook(L);
  const int mask = lua_gethookmask(L);
  const int count = lua_gethookcount(L);
  innermost = &limit;
  lua_sethook(L, check_limits, LUA_MASKCOUNT, INSTRUCTIONS);
  const bool succeeded = lua_pcall(L, lua_gettop(L) - 2, LUA_MULTRET, 0) == LUA_OK;
  const bool interrupted = lua_gethook(L) != check_limits; // Ctrl-C works by a hook of its own
  if (!interrupted) lua_sethook(L, hook, mask, count);
  innermost = limit.outer;
  sem_post(&limit.finished);
  pthread_join(watcher, NULL);
  sem_destroy(&limit.finished);
  if (limit.expired) task_resume();

  if (!succeeded && (interrupted || has_expired(limit.outer))) return lua_error(L);
  if (!succeeded && limit.expired) {
    lua_pushnil(L);
    return 1;
  }
  luaL_checkstack(L, 1, "too many results");
  lua_pushboolean(L, succeeded);
  lua_replace(L, 1);
  return lua_gettop(L);
}
