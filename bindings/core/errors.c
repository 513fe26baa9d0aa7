#include "bindings/core/errors.h"

#include "base/error.h"

#include <lauxlib.h>
#include <string.h>

bool is_in_stdlib(const lua_Debug *frame) {
  static const char stdlib[] = "=brin.";
  return strncmp(frame->source, stdlib, sizeof stdlib - 1) == 0;
}

void push_place(lua_State *L) {
  lua_Debug frame;
  for (int level = 1; lua_getstack(L, level, &frame) != 0; level++) {
    lua_getinfo(L, "Sl", &frame);
    if (frame.currentline > 0 && !is_in_stdlib(&frame)) {
      luaL_where(L, level);
      return;
    }
  }
  lua_pushliteral(L, "");
}

void raise_error(lua_State *L, const char *format, ...) {
  // At once, since a finalizer could overwrite the engine's message.
  char text[ERROR_CAPACITY];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  luaL_checkstack(L, 2, NULL);
  push_place(L);
  lua_pushstring(L, text);
  lua_concat(L, 2);
  lua_error(L);
  __builtin_unreachable();
}

void raise_engine_error(lua_State *L) {
  raise_error(L, "%s", error_message());
}
