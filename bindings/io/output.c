// The home of the private class Output: a text file that appears whole or not at all. Hold one in a
// <close> variable, which drops the file unless it was published.
#include "io/files/buffered_output.h"

#include "bindings/core/arguments.h"
#include "bindings/io/exports.h"
#include "bindings/io/text_table.h"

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

static int method_write(lua_State *L) {
  size_t length = 0;
  const char *text = luaL_checklstring(L, 2, &length);
  BufferedOutput **slot = check_output(L); // only now, since a finalizer may have closed it
  buffered_bytes(*slot, text, length);
  check_written(L, slot);
  return 0;
}

static bool write_buffered(void *out, const void *bytes, size_t count) {
  buffered_bytes(out, bytes, count);
  return buffered_ok(out);
}

// output:rows(pieces, columns, count) writes each row as the pieces, with a value between each two.
static int method_rows(lua_State *L) {
  const TextTable *table = check_text_table(L, 2);
  BufferedOutput **slot = check_output(L);
  if (text_table_write(table, write_buffered, *slot)) return 0;
  release(slot);
  raise_engine_error(L);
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
                                   {"rows", method_rows},
                                   {"flush", method_flush},
                                   {"publish", method_publish},
                                   {NULL, NULL}};

const Class output_class = {.name = "Output",
                            .methods = methods,
                            .metamethods = metamethods,
                            .release = release,
                            .user_values = 1};
