// The module `brin.saved_blocks`: the file and its binary blocks, for stdlib/io/saving/init.lua.
#include "base/error.h"
#include "base/task.h"
#include "bindings/core/arguments.h"
#include "bindings/core/module.h"
#include "bindings/image/image.h"
#include "bindings/mesh/mesh.h"
#include "bindings/pyramid/merging.h"
#include "bindings/strata/strata.h"
#include "gmap/explicit.h"
#include "io/saved/blocks.h"

static void release_bytes(void *scratch) {
  VECTOR_FREE((SavedBytes *)scratch);
}

// Call it before checking the objects, which its allocation could give a finalizer time to change.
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

// write(path, parts), where an Image among the strings stands for its block and the length of that
static int blocks_write(lua_State *L) {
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

// read(path, limit)
static int blocks_read(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  const lua_Integer limit =
      lua_isnoneornil(L, 2) ? 0 : check_integer(L, 2, "the limit", 1, LUA_MAXINTEGER);
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes, saved_read(path, (uint64_t)limit, bytes));
}

static int blocks_class(lua_State *L) {
  if (luaL_getmetafield(L, 1, "__name") == LUA_TNIL) lua_pushstring(L, luaL_typename(L, 1));
  return 1;
}

// below(map) gives the map that it reduces, or nothing.
static int blocks_below(lua_State *L) {
  ImageMap *below = peek_image_map(L, 1)->below;
  if (below == NULL) return 0;
  lua_getiuservalue(L, 1, MAP_FAMILY);
  push_family_member(L, below);
  return 1;
}

static int blocks_unpack_image(lua_State *L) {
  const SavedSpan span = check_span(L, 1);
  engine_check(L, unpack_image(span, push_image(L)));
  return 1;
}

static int blocks_pack_links(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  const Map *map = check_map(L, 1);
  luaL_argcheck(L, map_is_editable(map), 1, "not an explicit map");
  return return_bytes(L, bytes, pack_links(map, bytes));
}

static int blocks_unpack_links(lua_State *L) {
  const SavedSpan span = check_span(L, 1);
  engine_check(L, unpack_links(span, push_map(L)));
  return 1;
}

static int blocks_pack_strata(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes, pack_strata(check_strata(L, 1), bytes));
}

static int blocks_unpack_strata(lua_State *L) {
  const SavedSpan span = check_span(L, 1);
  engine_check(L, unpack_strata(span, push_strata(L)));
  return 1;
}

static int blocks_pack_mesh(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes, pack_mesh(check_mesh(L, 1), bytes));
}

static int blocks_unpack_mesh(lua_State *L) {
  const SavedSpan span = check_span(L, 1);
  engine_check(L, unpack_mesh(span, push_mesh(L)));
  return 1;
}

// Of a channel, or of the first segmentation under a level of a pyramid.
static Moments *check_moments(lua_State *L, size_t *pieces) {
  const AttachedImage *channel = object_test(L, 1, &channel_class);
  const Segmentation *finest =
      channel != NULL ? channel->finest : segmentation_finest(peek_image_map(L, 1)->segmentation);
  luaL_argcheck(L, finest->moments != NULL, 1, "not of a pyramid");
  *pieces = finest->count;
  return channel != NULL ? channel->of_pieces : finest->moments;
}

static int blocks_pack_moments(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  size_t pieces = 0;
  const Moments *moments = check_moments(L, &pieces);
  return return_bytes(L, bytes, pack_moments(moments, pieces, bytes));
}

// unpack_moments(level or channel, block)
static int blocks_unpack_moments(lua_State *L) {
  size_t pieces = 0;
  Moments *moments = check_moments(L, &pieces);
  engine_check(L, unpack_moments(check_span(L, 2), moments, pieces));
  return 0;
}

static int blocks_pack_contacts(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes, pack_contact_sums(object_check(L, 1, &channel_class), bytes));
}

// unpack_contacts(channel, block)
static int blocks_unpack_contacts(lua_State *L) {
  engine_check(L, unpack_contact_sums(check_span(L, 2), object_check(L, 1, &channel_class)));
  return 0;
}

static int blocks_pack_plan(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes, pack_plan(object_check(L, 1, &plan_class), bytes));
}

// unpack_plan(level, block)
static int blocks_unpack_plan(lua_State *L) {
  const ImageMap *level = peek_image_map(L, 1);
  const SavedSpan span = check_span(L, 2);
  luaL_argcheck(L, level->segmentation->moments != NULL, 1, "not of a pyramid");
  engine_check(L, unpack_plan(span, level->segmentation, push_plan(L, level)));
  return 1;
}

int open_saved_blocks(lua_State *L) {
  static const luaL_Reg functions[] = {{"write", blocks_write},
                                       {"read", blocks_read},
                                       {"class", blocks_class},
                                       {"below", blocks_below},
                                       {"unpack_image", blocks_unpack_image},
                                       {"pack_links", blocks_pack_links},
                                       {"unpack_links", blocks_unpack_links},
                                       {"pack_strata", blocks_pack_strata},
                                       {"unpack_strata", blocks_unpack_strata},
                                       {"pack_mesh", blocks_pack_mesh},
                                       {"unpack_mesh", blocks_unpack_mesh},
                                       {"pack_moments", blocks_pack_moments},
                                       {"unpack_moments", blocks_unpack_moments},
                                       {"pack_contacts", blocks_pack_contacts},
                                       {"unpack_contacts", blocks_unpack_contacts},
                                       {"pack_plan", blocks_pack_plan},
                                       {"unpack_plan", blocks_unpack_plan},
                                       {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
