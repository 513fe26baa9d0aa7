#include "shell/completion.h"

#include "shell/policy.h"

#include <lauxlib.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include <readline/readline.h>

static const char words_key[] = "shell.words";

static struct {
  lua_State *L;
  const char *earlier;
  int start; // of the word in readline's line, or -1 where there are no words
} request;

static int ask_policy(lua_State *L) {
  policy_push(L, "complete");
  lua_pushstring(L, request.earlier);
  lua_pushstring(L, request.earlier[0] != '\0' ? "\n" : "");
  lua_pushlstring(L, rl_line_buffer, (size_t)rl_point);
  lua_concat(L, 3);
  lua_pushstring(L, rl_line_buffer + rl_point);
  lua_call(L, 2, 2);
  const lua_Integer length = lua_tointeger(L, 2);
  if (!lua_istable(L, 1) || length < 0 || length > rl_point) return 0;
  lua_pop(L, 1);
  lua_rawsetp(L, LUA_REGISTRYINDEX, words_key);
  request.start = rl_point - (int)length;
  return 0;
}

// Readline finds the start of the word to complete by searching back for a break character. The
// policy knows where the word starts, so the character just before it is made the only break.
static char *choose_word_break(void) {
  static char breaks[2];
  request.start = -1;
  lua_pushcfunction(request.L, ask_policy);
  if (lua_pcall(request.L, 0, 0, 0) != LUA_OK) lua_pop(request.L, 1);
  breaks[0] = (char)(request.start > 0 ? rl_line_buffer[request.start - 1] : '\0');
  return breaks;
}

static char *next_word(const char *typed, int earlier_calls) {
  (void)typed;
  lua_State *L = request.L;
  lua_rawgetp(L, LUA_REGISTRYINDEX, words_key);
  char *word =
      lua_rawgeti(L, -1, earlier_calls + 1) == LUA_TSTRING ? strdup(lua_tostring(L, -1)) : NULL;
  lua_pop(L, 2);
  return word;
}

static char **list_words(const char *typed, int start, int end) {
  if (end == 0) (void)choose_word_break(); // readline asks for none at the start of the line
  rl_attempted_completion_over = true;     // or readline would offer file names
  rl_completion_suppress_append = true;
  return start == request.start ? rl_completion_matches(typed, next_word) : NULL;
}

void completion_install(void) {
  rl_basic_quote_characters = "";
  rl_completion_word_break_hook = choose_word_break;
  rl_attempted_completion_function = list_words;
  rl_variable_bind("show-all-if-unmodified", "on");
}

void completion_prepare(lua_State *L, const char *earlier) {
  request.L = L;
  request.earlier = earlier;
}
