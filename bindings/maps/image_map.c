// What a Map has if it is the map of an image: regions, a shape, and levels above and below it.
#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "bindings/image/image.h"
#include "bindings/maps/exports.h"
#include "bindings/regions/labels.h"

ImageMap *as_region_map(lua_State *L, Map *map) {
  if (!map->has_regions) {
    raise_error(L, "this map is not the map of an image, so it has no regions, voxels or levels");
  }
  return (ImageMap *)map;
}

ImageMap *peek_region_map(lua_State *L, int index) {
  return as_region_map(L, peek_map(L, index));
}

ImageMap *peek_regions(lua_State *L, int index) {
  return as_region_map(L, peek_deferred_map(L, index));
}

ImageMap *as_image_map(lua_State *L, Map *map) {
  ImageMap *level = as_region_map(L, map);
  if (!map->ops->of_image) {
    raise_error(L,
                "this map is not the map of an image: its regions are made of %s, and have no "
                "voxels",
                cell_name_plural(map->dimension));
  }
  return level;
}

ImageMap *peek_image_map(lua_State *L, int index) {
  return as_image_map(L, peek_map(L, index));
}

static int push_empty_map(lua_State *L) {
  push_map(L);
  return 1;
}

// Pushes a new Lua value for a map. It takes its reference before it allocates, since allocating
// can run a finalizer that pops this level from its pyramid.
static void push_retained(lua_State *L, Map *map) {
  map_retain(map);
  lua_pushcfunction(L, push_empty_map);
  if (lua_pcall(L, 0, 1, 0) != LUA_OK) {
    map_release(map);
    lua_error(L);
  }
  *(Map **)object_check(L, -1, &map_class) = map;
}

void push_family_member(lua_State *L, ImageMap *map) {
  luaL_checktype(L, -1, LUA_TTABLE);
  if (lua_rawgetp(L, -1, family_key(map)) == LUA_TNIL) {
    lua_pop(L, 1);
    push_retained(L, &map->map);
    lua_pushvalue(L, -2);
    lua_setiuservalue(L, -2, MAP_FAMILY);
    lua_pushvalue(L, -1);
    lua_rawsetp(L, -3, family_key(map));
  }
  if (map->serial != 0) peek_deferred_map(L, -1);
  lua_replace(L, -2);
}

void push_level(lua_State *L, int handle, ImageMap *level) {
  if (peek_deferred_map(L, push_owner(L, handle)) == &level->map) return;
  lua_getiuservalue(L, -1, MAP_FAMILY);
  lua_remove(L, -2);
  push_family_member(L, level);
}

ImageMap *check_lower_level(lua_State *L, int index, ImageMap *map) {
  const bool lowest = lua_isnoneornil(L, index);
  const lua_Integer level = lowest ? 0 : check_integer(L, index, "the lower level", 0, map->level);
  const int own = map->level;
  while (map->level > level && map->below != NULL) map = map->below;
  if (!lowest && map->level != level) {
    raise_error(L,
                "this map of level %d was not made through level %d: "
                "use a level of brin.pyramid(image), which keeps all those below it",
                own, (int)level);
  }
  return map;
}

ImageMap *check_upper_level(lua_State *L, int index, ImageMap *map) {
  ImageMap *top = map;
  while (top->above != NULL) top = top->above;
  if (lua_isnoneornil(L, index)) return top;
  check_integer(L, index, "the upper level", map->level, top->level);
  return check_lower_level(L, index, top);
}

int map_field_whole_grid(lua_State *L) {
  const Map *map = peek_deferred_map(L, 1);
  const ImageMap *image = (const ImageMap *)map;
  lua_pushboolean(L, map->ops->of_image && image->has_inner_walls && !image->bounded);
  return 1;
}

int map_field_level(lua_State *L) {
  lua_pushinteger(L, peek_regions(L, 1)->level);
  return 1;
}

int map_field_outside(lua_State *L) {
  peek_regions(L, 1);
  push_region(L, 1, OUTSIDE);
  return 1;
}

int map_field_background(lua_State *L) {
  const Partition *partition = peek_regions(L, 1)->segmentation->partition;
  if (partition->has_background) return push_label(L, partition->background);
  lua_pushnil(L);
  return 1;
}

// background(map) gives the label of the background as exact_label would, or nothing.
int native_background(lua_State *L) {
  const Partition *partition = as_image_map(L, peek_deferred_map(L, 1))->segmentation->partition;
  return partition->has_background ? push_exact_label(L, partition->background) : 0;
}

int map_field_shape(lua_State *L) {
  const Lattice *lattice = image_map_lattice(as_image_map(L, peek_deferred_map(L, 1)));
  return push_integers(L, lattice->shape, (size_t)lattice->dimension);
}

static int next_region(lua_State *L) {
  restore_stack(L);
  const lua_Integer region = lua_tointeger(L, 2) + 1;
  if (region > peek_regions(L, 1)->segmentation->object_count) return 0;
  lua_pushinteger(L, region);
  lua_replace(L, lua_upvalueindex(2));
  push_region(L, 1, (RegionId)region);
  return 1;
}

static int open_regions(lua_State *L) {
  restore_stack(L);
  lua_pushinteger(L, OUTSIDE);
  return return_cursor(L, next_region);
}

static int count_regions(lua_State *L) {
  restore_stack(L);
  lua_pushinteger(L, peek_regions(L, 1)->segmentation->object_count);
  return 1;
}

int map_method_regions(lua_State *L) {
  peek_regions(L, 1);
  refuse_options(L, 2, "regions");
  lua_settop(L, 1);
  return push_query(L, "regions", open_regions, count_regions);
}

int map_method_region(lua_State *L) {
  const uint32_t count = peek_regions(L, 1)->segmentation->count;
  push_region(L, 1, (RegionId)check_integer(L, 2, "the id of a region", OUTSIDE, count));
  return 1;
}

int map_method_region_at(lua_State *L) {
  const ImageMap *map = as_image_map(L, peek_deferred_map(L, 1));
  const Lattice *lattice = image_map_lattice(map);
  size_t position[IMAGE_MAX_DIMENSION];
  check_position(L, 2, lattice->dimension, lattice->shape, position);
  RegionId piece = OUTSIDE;
  if (!partition_fetch_region(map->segmentation->partition, lattice_site(lattice, position),
                              &piece))
    raise_engine_error(L);
  push_region(L, 1, map->segmentation->owners[piece]);
  return 1;
}

// is_image_map(map)
int native_is_image_map(lua_State *L) {
  lua_pushboolean(L, peek_deferred_map(L, 1)->ops->of_image);
  return 1;
}

// image_frame(map) gives an image of one voxel that has the geometry of the map's image, or nothing
// if the map is of no image.
int native_image_frame(lua_State *L) {
  static const size_t shape[IMAGE_MAX_DIMENSION] = {1, 1, 1, 1, 1, 1, 1};
  Map *map = peek_deferred_map(L, 1);
  if (!map->ops->of_image) return 0;
  const Partition *partition = as_image_map(L, map)->segmentation->partition;
  Image **slot = push_image(L);
  Image *frame = fill_image(L, slot, image_new(partition->lattice.dimension, shape, PIXEL_UINT8));
  frame->geometry = partition->geometry;
  return 1;
}

// level_below(map) gives the map from which this one was reduced, or nothing.
int native_level_below(lua_State *L) {
  ImageMap *below = peek_region_map(L, 1)->below;
  if (below == NULL || below->level < 0) return 0;
  lua_getiuservalue(L, 1, MAP_FAMILY);
  push_family_member(L, below);
  return 1;
}

// has_grey(map) tells whether the regions have grey values, as those of a pyramid do.
int native_has_grey(lua_State *L) {
  lua_pushboolean(L, as_image_map(L, peek_deferred_map(L, 1))->segmentation->moments != NULL);
  return 1;
}
