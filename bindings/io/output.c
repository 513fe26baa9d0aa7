// The home of the private class Output: a text file that appears whole or not at all. Hold one in a
// <close> variable, which drops the file unless it was published.
#include "io/files/buffered_output.h"

#include "bindings/core/arguments.h"
#include "bindings/io/exports.h"

// The object is a BufferedOutput, or NULL once closed.
static void release(void *object) {
  BufferedOutput **slot = object;
  if (*slot != NULL) buffered_close(*slot, false);
  *slot = NULL;
}

static BufferedOutput **check_output(lua_State *L) {
  BufferedOutput **slot = object_check(L, 1, &output_class);
  if (*slot == NULL) raise_error(L, "this file is closed");
  return slot;
}

// A file that has lost some of its content is dropped.
static void check_written(lua_State *L, BufferedOutput **slot) {
  if (buffered_ok(*slot)) return;
  release(slot);
  raise_engine_error(L);
}

int native_open_output(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  BufferedOutput **slot = object_new(L, &output_class, sizeof(BufferedOutput *));
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, 1); // the engine keeps the pointer
  *slot = buffered_open(path);
  engine_check(L, *slot != NULL);
  return 1;
}

// Tables are mostly integers, and printf would take most of their time.
static void append_integer(BufferedOutput *out, lua_Integer value) {
  char text[sizeof "-9223372036854775808"];
  size_t start = sizeof text;
  lua_Unsigned rest = value < 0 ? 0 - (lua_Unsigned)value : (lua_Unsigned)value;
  do text[--start] = (char)('0' + rest % 10);
  while ((rest /= 10) > 0);
  if (value < 0) text[--start] = '-';
  buffered_bytes(out, text + start, sizeof text - start);
}

// Takes the string or integer on top of the stack.
static void append_top(lua_State *L) {
  size_t length = 0;
  const char *text = lua_isinteger(L, -1) ? NULL : luaL_checklstring(L, -1, &length);
  BufferedOutput **slot =
      check_output(L); // only now, since a metamethod or a finalizer may have closed it
  if (text != NULL) {
    buffered_bytes(*slot, text, length);
  } else {
    append_integer(*slot, lua_tointeger(L, -1));
  }
  check_written(L, slot);
  lua_pop(L, 1);
}

static int method_write(lua_State *L) {
  lua_settop(L, 2);
  append_top(L);
  return 0;
}

enum { PIECES = 2, VALUES, TEXTS };

// output:fill(pieces, values, texts) writes the pieces, with a value between each two. Any value
// but an integer is written as texts[value].
static int method_fill(lua_State *L) {
  check_output(L);
  const lua_Integer count = (lua_Integer)check_list(L, PIECES, "the pieces");
  check_list(L, VALUES, "the values");
  luaL_checktype(L, TEXTS, LUA_TTABLE);
  for (lua_Integer k = 1; k <= count; k++) {
    lua_rawgeti(L, PIECES, k);
    append_top(L);
    if (k == count) break;
    lua_rawgeti(L, VALUES, k);
    if (!lua_isinteger(L, -1)) lua_gettable(L, TEXTS);
    append_top(L);
  }
  return 0;
}

// output:flush() ends the content. Of files that belong together, flush all before publishing any.
static int method_flush(lua_State *L) {
  BufferedOutput **slot = check_output(L);
  (void)buffered_flush(*slot);
  check_written(L, slot);
  return 0;
}

static int method_publish(lua_State *L) {
  BufferedOutput **slot = check_output(L);
  const bool published = buffered_close(*slot, true);
  *slot = NULL;
  engine_check(L, published);
  return 0;
}

static int close_output(lua_State *L) {
  release(object_check(L, 1, &output_class));
  return 0;
}

static const luaL_Reg metamethods[] = {{"__close", close_output}, {NULL, NULL}};

static const luaL_Reg methods[] = {{"write", method_write},
                                   {"fill", method_fill},
                                   {"flush", method_flush},
                                   {"publish", method_publish},
                                   {NULL, NULL}};

const Class output_class = {.name = "Output",
                            .methods = methods,
                            .metamethods = metamethods,
                            .release = release,
                            .user_values = 1};
