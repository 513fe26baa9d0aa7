// The files of brin.save and brin.load, and the binary blocks inside them, for stdlib/io/saving/. A
// pack_ function gives a block as a string, and the unpack_ function of that name reads one.
#include "base/error.h"
#include "base/task.h"
#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/core/results.h"
#include "bindings/image/image.h"
#include "bindings/io/exports.h"
#include "bindings/mesh/mesh.h"
#include "bindings/pyramid/exports.h"
#include "bindings/pyramid/merging.h"
#include "bindings/strata/strata.h"
#include "gmap/explicit.h"
#include "io/saved/blocks.h"
#include "io/saved/dart_ids.h"
#include "io/saved/places.h"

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

// write_saved(path, parts [, version]) writes strings as they are, and an Image as the length of
// its block followed by the block. Only tests give an earlier version.
int native_write_saved(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  const size_t count = check_list(L, 2, "the parts");
  const lua_Integer version =
      lua_isnoneornil(L, 3) ? SAVED_VERSION : check_integer(L, 3, "the version", 1, SAVED_VERSION);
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
  ok = ok && saved_write(writer, path, (uint32_t)version);
  saved_writer_free(writer);
  engine_check(L, ok);
  return 0;
}

// read_saved(path, limit) gives the content and the version.
int native_read_saved(lua_State *L) {
  const char *path = check_string(L, 1, "the path");
  const lua_Integer limit =
      lua_isnoneornil(L, 2) ? 0 : check_integer(L, 2, "the limit", 1, LUA_MAXINTEGER);
  SavedBytes *bytes = push_bytes(L);
  uint32_t version = 0;
  return_bytes(L, bytes, saved_read(path, (uint64_t)limit, bytes, &version));
  lua_pushinteger(L, version);
  return 2;
}

// unpack_image(block [, labels]). With labels, the image must have their shape, and gets their
// geometry, since the two pair voxel by voxel.
int native_unpack_image(lua_State *L) {
  lua_settop(L, 2);
  const SavedSpan span = check_span(L, 1);
  Image **slot = push_image(L);
  engine_check(L, unpack_image(span, slot));
  if (lua_isnil(L, 2)) return 1;
  const Image *labels = peek_image(L, 2);
  if ((*slot)->dimension != labels->dimension ||
      memcmp((*slot)->shape, labels->shape, sizeof labels->shape) != 0)
    raise_error(L, "an image does not have the shape of the labels");
  (*slot)->geometry = labels->geometry;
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

int native_pack_dart_ids(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  return return_bytes(L, bytes, pack_dart_ids(check_map(L, 1), bytes));
}

// unpack_dart_ids(the map that unpack_links gave, block)
int native_unpack_dart_ids(lua_State *L) {
  const SavedSpan span = check_span(L, 2);
  Map **slot = push_map(L);
  *slot = unpack_dart_ids(span, check_map(L, 1));
  engine_check(L, *slot != NULL);
  return 1;
}

// pack_places(map, i, the least darts of some i-cells)
int native_pack_places(lua_State *L) {
  lua_settop(L, 3);
  SavedBytes *bytes = push_bytes(L);
  IndexList *cells = push_index_list(L);
  ImageMap *map = as_image_map(L, check_map(L, 1));
  const int i = (int)check_integer(L, 2, "the dimension of a cell", 0, map->map.dimension);
  const size_t count = check_list(L, 3, "the cells");
  for (size_t k = 0; k < count; k++, lua_pop(L, 1)) {
    lua_rawgeti(L, 3, (lua_Integer)k + 1);
    const Dart dart = (Dart)lua_tointeger(L, -1);
    luaL_argcheck(L, map_has(&map->map, dart), 3, "not a dart of the map");
    engine_check(L, VECTOR_PUSH(cells, dart));
  }
  return return_bytes(L, bytes, pack_places(map, i, cells, bytes));
}

// unpack_places(map, i, block) lists the least dart of the i-cell at each place, or 0.
int native_unpack_places(lua_State *L) {
  lua_settop(L, 3);
  IndexList *cells = push_index_list(L);
  ImageMap *map = as_image_map(L, check_map(L, 1));
  const int i = (int)check_integer(L, 2, "the dimension of a cell", 0, map->map.dimension);
  engine_check(L, unpack_places(check_span(L, 3), map, i, cells));
  return push_integers(L, cells->items, cells->count);
}

static const char *const space_names[] = {"unknown", "RAS", "LPS", NULL};

// Pushes nil for an unknown space, which a record leaves out.
static void push_space(lua_State *L, Space space) {
  lua_pushstring(L, space == SPACE_UNKNOWN ? NULL : space_names[space]);
}

static Space check_space(lua_State *L, int index) {
  return lua_isnoneornil(L, index) ? SPACE_UNKNOWN
                                   : (Space)check_choice(L, index, "space", space_names);
}

// pack_strata(strata) gives the block and the space
int native_pack_strata(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  return_bytes(L, bytes, pack_strata(check_strata(L, 1), bytes));
  push_space(L, check_strata(L, 1)->space);
  return 2;
}

int native_unpack_strata(lua_State *L) {
  const SavedSpan span = check_span(L, 1);
  const Space space = check_space(L, 2);
  Strata **slot = push_strata(L);
  engine_check(L, unpack_strata(span, slot));
  (*slot)->space = space;
  return 1;
}

// pack_mesh(mesh) gives the block, the space, and the image of the labels if there is one
int native_pack_mesh(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  const Mesh *mesh = check_mesh(L, 1);
  return_bytes(L, bytes, pack_mesh(mesh, bytes));
  push_space(L, mesh->space);
  if (mesh->labels == NULL) return 2;
  Image **slot = push_image(L);
  fill_image(L, slot, image_copy(mesh->labels));
  return 3;
}

int native_unpack_mesh(lua_State *L) {
  const SavedSpan span = check_span(L, 1);
  const Space space = check_space(L, 2);
  const Image *labels = lua_isnoneornil(L, 3) ? NULL : peek_image(L, 3);
  Mesh **slot = push_mesh(L);
  engine_check(L, unpack_mesh(span, slot));
  Mesh *mesh = *slot;
  mesh->space = space;
  if (labels == NULL) return 1;
  bool fits = mesh->regions.count == mesh->triangles.count;
  for (size_t t = 0; t < mesh->regions.count; t++) {
    fits &=
        mesh->regions.items[t].back < labels->size && mesh->regions.items[t].front < labels->size;
  }
  if (!fits) raise_error(L, "the labels of a mesh do not fit its regions");
  mesh->labels = image_copy(labels);
  engine_check(L, mesh->labels != NULL);
  return 1;
}

// The moments of each region of the first segmentation: those of an AttachedImage, or the grey ones
// of a level of a pyramid.
static Moments *check_moments(lua_State *L, size_t *pieces) {
  const AttachedImage *attached = object_test(L, 1, &attached_image_class);
  const Segmentation *finest = attached != NULL
                                   ? attached->finest
                                   : segmentation_finest(peek_region_map(L, 1)->segmentation);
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

// has_moments(level or attached image, image, channel) tells whether the image has, over each
// piece, the moments that are stored for that channel.
int native_has_moments(lua_State *L) {
  size_t pieces = 0;
  const Moments *stored = check_moments(L, &pieces);
  const AttachedImage *attached = object_test(L, 1, &attached_image_class);
  const Segmentation *finest =
      attached != NULL ? attached->finest : peek_region_map(L, 1)->segmentation;
  const lua_Integer channels = attached != NULL ? 1 : (lua_Integer)finest->channel_count;
  stored += (size_t)(check_integer(L, 3, "the channel", 1, channels) - 1) * (pieces + 1);
  Moments *found = partition_moments(finest->partition, peek_image(L, 2));
  engine_check(L, found != NULL);
  lua_pushboolean(L, moments_agree(stored, found, finest->partition->object_count));
  memory_free(found);
  return 1;
}

int native_pack_contacts(lua_State *L) {
  SavedBytes *bytes = push_bytes(L);
  AttachedImage *attached = object_check(L, 1, &attached_image_class);
  return return_bytes(L, bytes,
                      attached_image_sum_contacts(attached) && pack_contact_sums(attached, bytes));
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
  const ImageMap *level = peek_region_map(L, 1);
  const SavedSpan span = check_span(L, 2);
  luaL_argcheck(L, level->segmentation->moments != NULL, 1, "not of a pyramid");
  engine_check(L, unpack_plan(span, level->segmentation, push_plan(L, level)));
  return 1;
}
