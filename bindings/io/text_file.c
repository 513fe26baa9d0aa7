// Text files for the stdlib's readers.
#include "base/error.h"
#include "bindings/core/arguments.h"
#include "bindings/io/exports.h"
#include "io/files/text.h"

static int push_content(lua_State *L) {
  lua_pushstring(L, lua_touserdata(L, 1));
  return 1;
}

// read_text(path) gives the content of the file, as text_open converts it.
int native_read_text(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  Text text;
  if (!text_open(&text, path)) engine_check(L, FAIL("cannot read '%s': %s", path, error_message()));
  lua_pushcfunction(L, push_content);
  lua_pushlightuserdata(L, text.content);
  const int status = lua_pcall(L, 1, 1, 0);
  text_close(&text);
  return status == LUA_OK ? 1 : lua_error(L);
}
