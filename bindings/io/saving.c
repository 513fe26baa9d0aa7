// The files of brin.save and brin.load, and the binary blocks inside them, for stdlib/io/saving/. A
// pack_ function gives a block as a string, and the unpack_ function of that name reads one.
#include "base/error.h"
#include "base/task.h"
#include "bindings/core/arguments.h"
#include "bindings/image/image.h"
#include "bindings/io/exports.h"
#include "bindings/mesh/mesh.h"
#include "bindings/pyramid/exports.h"
#include "bindings/pyramid/merging.h"
#include "bindings/strata/strata.h"
#include "gmap/explicit.h"
#include "io/saved/blocks.h"

static void release_bytes(void *scratch) {
  VECTOR_FREE((SavedBytes *)scratch);
}

// Pushes an empty buffer. Call it before checking the arguments, because allocating can run a
// finalizer that changes them.
static SavedBytes *push_bytes(lua_State *L) {
  return scratch_new(L, sizeof(SavedBytes), release_bytes);
}

static int return_bytes(lua_State *L, SavedBytes *bytes, bool filled) {
  engine_check(L, filled);
  lua_pushlstring(L, (const char *)bytes->items, bytes->count);
  VECTOR_FREE(bytes);
  return 1;
}

static SavedSpan check_span(lua_State *L, int index) {
  size_t length = 0;
  const char *text = luaL_checklstring(L, index, &length);
  return (SavedSpan){(const uint8_t *)text, length};
}

static void release_writer(void *scratch) {
  saved_writer_free(scratch);
}

// write_saved(path, parts) writes strings as they are, and an Image as the length of its block
// followed by the block.
int native_write_saved(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  const size_t count = check_list(L, 2, "the parts");
  SavedWriter *writer = scratch_new(L, sizeof *writer, release_writer);
  bool ok = true;
  for (size_t k = 0; ok && k < count; k++, lua_pop(L, 1)) {
    lua_rawgeti(L, 2, (lua_Integer)k + 1);
    if (lua_type(L, -1) == LUA_TSTRING) {
      ok = saved_add(writer, check_span(L, -1));
    } else if (!saved_add_image(writer, peek_image(L, lua_gettop(L)))) {
      engine_check(L, task_continues());
      ok = FAIL("cannot save '%s': %s", path, error_message());
    }
  }
  ok = ok && saved_write(writer, path);
  saved_writer_free(writer);
  engine_check(L, ok);
  return 0;
}

// read_saved(path, limit)
int native_read_saved(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  const lua_Integer limit =
      lua_isnoneornil(L, 2) ? 0 : check_integer(L, 2, "the limit", 1, LUA_MAXINTEGER);
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes, saved_read(path, (uint64_t)limit, bytes));
}

int native_unpack_image(lua_State *L) {
  const SavedSpan span = check_span(L, 1);
  engine_check(L, unpack_image(span, push_image(L)));
  return 1;
}

int native_pack_links(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  const Map *map = check_map(L, 1);
  luaL_argcheck(L, map_is_editable(map), 1, "not an explicit map");
  return return_bytes(L, bytes, pack_links(map, bytes));
}

int native_unpack_links(lua_State *L) {
  const SavedSpan span = check_span(L, 1);
  engine_check(L, unpack_links(span, push_map(L)));
  return 1;
}

int native_pack_strata(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes, pack_strata(check_strata(L, 1), bytes));
}

int native_unpack_strata(lua_State *L) {
  const SavedSpan span = check_span(L, 1);
  engine_check(L, unpack_strata(span, push_strata(L)));
  return 1;
}

int native_pack_mesh(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes, pack_mesh(check_mesh(L, 1), bytes));
}

int native_unpack_mesh(lua_State *L) {
  const SavedSpan span = check_span(L, 1);
  engine_check(L, unpack_mesh(span, push_mesh(L)));
  return 1;
}

// The moments of each region of the first segmentation: those of an AttachedImage, or the grey ones
// of a level of a pyramid.
static Moments *check_moments(lua_State *L, size_t *pieces) {
  const AttachedImage *attached = object_test(L, 1, &attached_image_class);
  const Segmentation *finest =
      attached != NULL ? attached->finest : segmentation_finest(peek_image_map(L, 1)->segmentation);
  luaL_argcheck(L, finest->moments != NULL, 1, "not of a pyramid");
  *pieces = finest->count;
  return attached != NULL ? attached->of_pieces : finest->moments;
}

int native_pack_moments(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  size_t pieces = 0;
  const Moments *moments = check_moments(L, &pieces);
  return return_bytes(L, bytes, pack_moments(moments, pieces, bytes));
}

// unpack_moments(level or attached image, block)
int native_unpack_moments(lua_State *L) {
  size_t pieces = 0;
  Moments *moments = check_moments(L, &pieces);
  engine_check(L, unpack_moments(check_span(L, 2), moments, pieces));
  return 0;
}

int native_pack_contacts(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes,
                      pack_contact_sums(object_check(L, 1, &attached_image_class), bytes));
}

// unpack_contacts(attached image, block)
int native_unpack_contacts(lua_State *L) {
  engine_check(L, unpack_contact_sums(check_span(L, 2), object_check(L, 1, &attached_image_class)));
  return 0;
}

int native_pack_plan(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes, pack_plan(object_check(L, 1, &plan_class), bytes));
}

// unpack_plan(level, block)
int native_unpack_plan(lua_State *L) {
  const ImageMap *level = peek_image_map(L, 1);
  const SavedSpan span = check_span(L, 2);
  luaL_argcheck(L, level->segmentation->moments != NULL, 1, "not of a pyramid");
  engine_check(L, unpack_plan(span, level->segmentation, push_plan(L, level)));
  return 1;
}
