#include "shell/script.h"

#include "io/files/text.h"
#include "shell/call.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

void script_set_arguments(lua_State *L, int argc, char *const *argv, int script) {
  lua_newtable(L);
  for (int position = 0; position < argc; position++) {
    lua_pushstring(L, argv[position]);
    lua_rawseti(L, -2, position - script);
  }
  lua_setglobal(L, "arg");
}

// Gives how many were pushed.
static int push_arguments(lua_State *L) {
  if (lua_getglobal(L, "arg") != LUA_TTABLE) luaL_error(L, "'arg' is not a table");
  const int list = lua_gettop(L);
  const lua_Integer length = luaL_len(L, list);
  if (length < 0 || length > LUAI_MAXSTACK) luaL_error(L, "'arg' has a wrong length");
  const int count = (int)length;
  luaL_checkstack(L, count + LUA_MINSTACK, "too many arguments for the script");
  for (int k = 1; k <= count; k++) lua_rawgeti(L, list, k);
  lua_remove(L, list);
  return count;
}

static bool holds_zero_bytes(const char *path) {
  struct stat status;
  if (path == NULL || stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return false;
  FILE *file = fopen(path, "rb");
  if (file == NULL) return false;
  char start[256];
  const size_t length = fread(start, 1, sizeof start, file);
  (void)fclose(file);
  return memchr(start, '\0', length) != NULL && start[0] != LUA_SIGNATURE[0];
}

// Zero bytes come from UTF-16 or UTF-32, as Windows saves text, or else from a file of another
// kind.
static int load_wide_text(lua_State *L, const char *path) {
  const char *chunk_name = lua_pushfstring(L, "@%s", path);
  Text text = {0};
  if (!text_open(&text, path)) {
    lua_pushfstring(L, "%s is not a Lua script: it holds binary data (see --help for commands)",
                    path);
    lua_remove(L, -2);
    return LUA_ERRSYNTAX;
  }
  const char *code = text.rest + (text.rest[0] == '#' ? strcspn(text.rest, "\n") : 0);
  const int status = luaL_loadbufferx(L, code, strlen(code), chunk_name, "t");
  text_close(&text);
  lua_remove(L, -2);
  return status;
}

bool script_run_file(lua_State *L, const char *path, bool with_arguments) {
  int status = luaL_loadfile(L, path);
  if (status == LUA_ERRSYNTAX && holds_zero_bytes(path)) {
    lua_pop(L, 1);
    status = load_wide_text(L, path);
  }
  return status == LUA_OK && call_traced(L, with_arguments ? push_arguments(L) : 0, 0);
}

bool script_run_code(lua_State *L, const char *code, const char *chunk_name) {
  return luaL_loadbuffer(L, code, strlen(code), chunk_name) == LUA_OK && call_traced(L, 0, 0);
}

bool script_run_init(lua_State *L) {
  static const char *const chunk_names[] = {"=LUA_INIT" LUA_VERSUFFIX, "=LUA_INIT"};
  for (size_t k = 0; k < sizeof chunk_names / sizeof *chunk_names; k++) {
    const char *value = getenv(chunk_names[k] + 1);
    if (value == NULL) continue;
    return value[0] == '@' ? script_run_file(L, value + 1, false)
                           : script_run_code(L, value, chunk_names[k]);
  }
  return true;
}

bool script_require(lua_State *L, const char *request) {
  const size_t name_length = strcspn(request, "=");
  const char *global = lua_pushlstring(L, request, name_length);
  lua_getglobal(L, "require");
  lua_pushstring(L, request[name_length] == '=' ? request + name_length + 1 : request);
  const bool loaded = call_traced(L, 1, 1);
  if (loaded) lua_setglobal(L, global);
  lua_remove(L, loaded ? -1 : -2);
  return loaded;
}
