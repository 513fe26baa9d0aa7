#include "shell/repl.h"

#include "shell/call.h"
#include "shell/interrupt.h"
#include "shell/line.h"
#include "shell/policy.h"

#include <lauxlib.h>
#include <string.h>

typedef enum Syntax { COMPLETE, UNFINISHED, WRONG } Syntax;

// The stack while an entry is read.
enum { TEXT = 1, EXPRESSION, STATEMENT };

// Pushes the function, or the error.
static Syntax compile(lua_State *L, const char *prefix) {
  static const char at_end[] = "near <eof>";
  lua_pushstring(L, prefix);
  lua_pushvalue(L, TEXT);
  lua_concat(L, 2);
  const int status = luaL_loadbufferx(L, lua_tostring(L, -1), lua_rawlen(L, -1), "=stdin", "t");
  lua_remove(L, -2);
  if (status == LUA_OK) return COMPLETE;
  const size_t length = lua_rawlen(L, -1);
  const size_t tail = sizeof at_end - 1;
  return length >= tail && strcmp(lua_tostring(L, -1) + length - tail, at_end) == 0 ? UNFINISHED
                                                                                    : WRONG;
}

// Compiles the text as an expression, or else as statements, and pushes the function or the error.
// `blamed` is EXPRESSION or STATEMENT, whichever was last found merely unfinished. If both are
// wrong, its error is the one that is pushed, since that is likely what the user meant.
static Syntax compile_entry(lua_State *L, int *blamed) {
  const Syntax expression = compile(L, "return ");
  if (expression == COMPLETE) return COMPLETE;
  const Syntax statement = compile(L, "");
  if (statement == COMPLETE) return COMPLETE;
  if (expression == UNFINISHED) *blamed = EXPRESSION;
  if (statement == UNFINISHED) *blamed = STATEMENT;
  lua_pushvalue(L, *blamed);
  return expression == UNFINISHED || statement == UNFINISHED ? UNFINISHED : WRONG;
}

static int get_prompt(lua_State *L) {
  lua_pushglobaltable(L);
  lua_pushvalue(L, 1);
  if (lua_rawget(L, -2) == LUA_TNIL) return 0;
  luaL_tolstring(L, -1, NULL);
  return 1;
}

// The global `variable` can replace the usual prompt.
static LineStatus ask(lua_State *L, const char *variable, const char *usual, const char *earlier) {
  interrupt_reset();
  lua_pushcfunction(L, get_prompt);
  lua_pushstring(L, variable);
  const bool custom = lua_pcall(L, 1, 1, 0) == LUA_OK && !lua_isnil(L, -1);
  const int prompt = lua_gettop(L);
  const LineStatus status = line_read(L, custom ? lua_tostring(L, prompt) : usual, earlier);
  lua_remove(L, prompt);
  return status;
}

// Reads lines until they are a whole entry; its function or its error is then on top.
static LineStatus read_entry(lua_State *L) {
  lua_settop(L, 0);
  LineStatus status = ask(L, "_PROMPT", "> ", "");
  if (status != LINE_READ) return status;
  int blamed = STATEMENT;
  while (compile_entry(L, &blamed) == UNFINISHED) {
    status = ask(L, "_PROMPT2", ">> ", lua_tostring(L, TEXT));
    if (status == LINE_DROPPED) return status;
    if (status == LINE_END) break;
    lua_replace(L, TEXT + 1);
    lua_settop(L, TEXT + 1);
    lua_pushliteral(L, "\n");
    lua_insert(L, TEXT + 1);
    lua_concat(L, 3);
  }
  line_remember(lua_tostring(L, TEXT));
  return LINE_READ;
}

static int trace(lua_State *L) {
  interrupt_settle();
  policy_push(L, "trace");
  lua_insert(L, 1);
  lua_call(L, 1, 1);
  return 1;
}

// Calls the policy's function with the entry's text and all the values above it.
static bool tell_policy(lua_State *L, const char *function) {
  if (!lua_checkstack(L, LUA_MINSTACK)) {
    lua_settop(L, TEXT);
    lua_pushliteral(L, "too many results to print");
    return false;
  }
  policy_push(L, function);
  lua_pushvalue(L, TEXT);
  lua_rotate(L, TEXT + 1, 2);
  return call_handled(L, lua_gettop(L) - TEXT - 1, 0, trace);
}

// Takes the function or the error on top. A failure leaves its message.
static bool evaluate(lua_State *L) {
  lua_insert(L, TEXT + 1);
  lua_settop(L, TEXT + 1);
  if (!lua_isfunction(L, -1) || !call_handled(L, 0, LUA_MULTRET, trace)) return false;
  return tell_policy(L, "results");
}

static int loop(lua_State *L) {
  for (LineStatus status = read_entry(L); status != LINE_END; status = read_entry(L)) {
    if (status != LINE_READ || evaluate(L)) continue;
    interrupt_reset();
    if (!tell_policy(L, "report")) call_report(L, NULL);
  }
  return 0;
}

void repl_run(lua_State *L, const char *program) {
  line_open(program);
  interrupt_spare_process();
  lua_pushcfunction(L, loop); // for a stack of its own
  lua_call(L, 0, 0);
}
