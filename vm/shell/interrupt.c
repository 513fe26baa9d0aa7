#include "shell/interrupt.h"

#include "base/task.h"

#include <errno.h>
#include <lauxlib.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

static pthread_t lua_thread;
static _Atomic(lua_State *) running; // hooks belong to one coroutine; NULL once Lua is closed
static atomic_bool pending;
static atomic_bool insistent;    // the error is raised again wherever it is caught
static _Atomic double last_time; // of the last interrupt that counted; 0 until the first
static atomic_bool spares_process;

bool interrupt_pending(void) {
  return pending;
}

void interrupt_settle(void) {
  insistent = false;
  pending = false;
  task_resume();
}

void interrupt_reset(void) {
  interrupt_settle();
  last_time = 0;
}

void interrupt_spare_process(void) {
  spares_process = true;
}

static void stop(lua_State *L, lua_Debug *event) {
  (void)event;
  if (!insistent) {
    lua_sethook(L, NULL, 0, 0);
    if (!pending) return;
    interrupt_settle();
  }
  lua_pushliteral(L, "interrupted!");
  lua_error(L);
}

// Setting a hook is the only thing that Lua allows a signal handler to do.
static void arm(lua_State *L) {
  pending = true;
  task_cancel();
  lua_sethook(L, stop, LUA_MASKCOUNT, 1);
}

static void insist(void) {
  static const char notice[] =
      "\nstopping by force; if that fails, Ctrl-C again ends the process\n";
  insistent = true;
  const int error = errno;
  if (write(STDERR_FILENO, notice, sizeof notice - 1) < 0) errno = error;
}

static void handle_signal(int number) {
  if (!pthread_equal(pthread_self(), lua_thread)) {
    pthread_kill(lua_thread, number);
    return;
  }
  const bool repeated = last_time != 0;
  if (running != NULL && repeated && task_clock() - last_time < 1) return;
  if (running == NULL || (repeated && (insistent || !spares_process))) {
    (void)signal(number, SIG_DFL);
    (void)raise(number);
    return;
  }
  if (repeated) insist();
  last_time = task_clock();
  arm(running);
}

void interrupt_on(int number) {
  // Without SA_RESTART, so that a read from the terminal gives up too.
  struct sigaction action = {.sa_handler = handle_signal};
  sigemptyset(&action.sa_mask);
  sigaction(number, &action, NULL);
}

static lua_CFunction plain_resume;

// coroutine.resume, keeping track of what runs. An interrupt stops the caller as well.
static int resume(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTHREAD);
  lua_State *coroutine = lua_tothread(L, 1);
  const double before = last_time;
  lua_State *const outer = running; // not always L, which may be a coroutine that is being closed
  running = coroutine;
  if (pending) arm(coroutine);
  const int count = plain_resume(L);
  running = outer;
  if (pending || last_time != before) arm(L);
  return count;
}

static int call_wrapped(lua_State *L) {
  lua_State *coroutine = lua_tothread(L, lua_upvalueindex(1));
  lua_pushvalue(L, lua_upvalueindex(1));
  lua_insert(L, 1);
  const int count = resume(L);
  if (lua_toboolean(L, -count)) return count - 1;
  int status = lua_status(coroutine);
  if (status != LUA_OK && status != LUA_YIELD) {
    status = lua_resetthread(coroutine); // closes its variables, which may change the error
    lua_xmove(coroutine, L, 1);
  }
  if (status == LUA_ERRMEM || lua_type(L, -1) != LUA_TSTRING) return lua_error(L);
  luaL_where(L, 1);
  lua_rotate(L, -2, 1);
  lua_concat(L, 2);
  return lua_error(L);
}

// coroutine.wrap, on that resume.
static int wrap(lua_State *L) {
  luaL_checktype(L, 1, LUA_TFUNCTION);
  lua_settop(L, 1);
  lua_State *coroutine = lua_newthread(L);
  lua_rotate(L, 1, 1);
  lua_xmove(L, coroutine, 1);
  lua_pushcclosure(L, call_wrapped, 1);
  return 1;
}

static lua_CFunction plain_close;
static uintptr_t stack_top;

// coroutine.close. Lua 5.4.4 does not count how deep these nest through __close, and overflows.
static int close_within_stack(lua_State *L) {
  enum { MOST_BYTES = 2 << 20 };
  if (stack_top - (uintptr_t)__builtin_frame_address(0) > MOST_BYTES)
    return luaL_error(L, "C stack overflow");
  return plain_close(L);
}

static int forget_state(lua_State *L) {
  (void)L;
  running = NULL;
  return 0;
}

// A finalizer, because os.exit can close the state too.
static void watch_for_closing(lua_State *L) {
  lua_newtable(L);
  lua_newtable(L);
  lua_pushcfunction(L, forget_state);
  lua_setfield(L, -2, "__gc");
  lua_setmetatable(L, -2);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &lua_thread);
}

void interrupt_install(lua_State *L) {
  static const luaL_Reg tracking[] = {
      {"resume", resume}, {"wrap", wrap}, {"close", close_within_stack}, {NULL, NULL}};
  lua_getglobal(L, "coroutine");
  lua_getfield(L, -1, "resume");
  plain_resume = lua_tocfunction(L, -1);
  lua_getfield(L, -2, "close");
  plain_close = lua_tocfunction(L, -1);
  lua_pop(L, 2);
  stack_top = (uintptr_t)__builtin_frame_address(0);
  luaL_setfuncs(L, tracking, 0);
  lua_pop(L, 1);
  watch_for_closing(L);
  lua_thread = pthread_self();
  running = L;
  interrupt_on(SIGINT);
}
