// The home of the class Dart.
#include "bindings/core/arguments.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/involution.h"
#include "bindings/gmap/map.h"
#include "bindings/maps/exports.h"
#include "bindings/pyramid/exports.h"
#include "bindings/pyramid/sources.h"
#include "gmap/explicit.h"

#include <inttypes.h>

Dart check_dart_of(lua_State *L, int index, const Map *map) {
  return ((const Handle *)check_handle_of(L, index, &dart_class, map))->dart;
}

// This makes as few calls to Lua as possible, because scripts spend most of their time on darts.
int return_dart(lua_State *L, Owner owner, Dart dart) {
  Map *const *map = &owner.object->map;
  const Handle wanted = {map, dart, dart_generation(*map, dart), 0};
  // Only an editable map has generations, and its dart numbers take 32 bits.
  const uint64_t key = dart | (uint64_t)wanted.generation << 32;
  if (handle_table_find(L, handles_of(owner, MAP_DARTS), key)) return 1;
  handle_copy(L, owner, &dart_class, sizeof wanted, wanted);
  handle_table_enter(L, handles_of(owner, MAP_DARTS), key);
  return 1;
}

void push_dart(lua_State *L, int map_index, Dart dart) {
  const int top = lua_gettop(L);
  return_dart(L, check_owner(L, lua_absindex(L, map_index)), dart);
  keep_result(L, top);
}

int push_listed_dart(lua_State *L, uint64_t dart) {
  const int map = push_owner(L, 1);
  const bool present = map_has(check_map(L, map), dart);
  if (present) push_dart(L, map, dart);
  lua_remove(L, map);
  return present;
}

static const Handle *check_dart(lua_State *L) {
  return check_handle(L, 1, &dart_class);
}

static int field_id(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_dart(L)->dart);
  return 1;
}

static int method_alpha(lua_State *L) {
  const Handle *self = check_dart(L);
  const Map *map = *self->map;
  const int last = lua_gettop(L);
  Dart dart = permute_dart(L, 2, map, self->dart);
  for (int k = 3; k <= last; k++) dart = permute_dart(L, k, map, dart);
  return return_dart(L, push_owner_of(L, self), dart);
}

static int method_free(lua_State *L) {
  const Handle *self = check_dart(L);
  lua_pushboolean(L, permute_dart(L, 2, *self->map, self->dart) == self->dart);
  return 1;
}

static int method_cell(lua_State *L) {
  const Handle *self = check_dart(L);
  const int i = check_cell_dimension(L, 2, *self->map);
  return return_cell(L, push_owner_of(L, self), i, least_dart(L, *self->map, i, self->dart));
}

static int method_component(lua_State *L) {
  const Handle *self = check_dart(L);
  push_cell_of(L, push_owner(L, 1), (*self->map)->dimension + 1, self->dart);
  return 1;
}

static int method_region(lua_State *L) {
  const Handle *self = check_dart(L);
  const RegionId region = image_map_region(as_region_map(L, *self->map), self->dart);
  push_region(L, push_owner(L, 1), region);
  return 1;
}

static int follow_link(lua_State *L, bool up) {
  const Handle *self = check_dart(L);
  const ImageMap *map = as_region_map(L, *self->map);
  ImageMap *level = up ? map->above : map->below;
  if (level != NULL && level->level < 0) level = NULL;
  if (level != NULL && !image_map_load(level)) raise_engine_error(L);
  const Dart dart = level != NULL && !image_map_is_shifted(map, self->dart)
                        ? image_map_link(map, self->dart, level)
                        : NO_DART;
  if (dart == NO_DART) {
    lua_pushnil(L);
    return 1;
  }
  push_level(L, 1, level);
  push_dart(L, -1, dart);
  return 1;
}

static int method_up(lua_State *L) {
  return follow_link(L, true);
}

static int method_down(lua_State *L) {
  return push_source_dart(L, check_dart(L)) ? 1 : follow_link(L, false);
}

static int describe(lua_State *L) {
  const Handle *self = object_check(L, 1, &dart_class);
  push_format(L, "dart %" PRIu64 "%s", self->dart, handle_is_live(self) ? "" : " (removed)");
  return 1;
}

static const luaL_Reg fields[] = {
    // this file
    {"id", field_id},
    // gmap/handle.c
    {"map", handle_field_map},
    // maps/grid_dart.c
    {"voxel", dart_field_voxel},
    {"number", dart_field_number},
    {"description", dart_field_description},
    {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {
    // this file
    {"alpha", method_alpha},
    {"free", method_free},
    {"cell", method_cell},
    {"component", method_component},
    {"region", method_region},
    {"up", method_up},
    {"down", method_down},
    // gmap/orbit.c
    {"orbit", dart_method_orbit},
    // pyramid/cell_retrieval.c
    {"linels", dart_method_linels},
    {"pointels", dart_method_pointels},
    {NULL, NULL}};

const Class dart_class = {.name = "Dart",
                          .fields = fields,
                          .methods = methods,
                          .metamethods = metamethods,
                          .user_values = 1};
