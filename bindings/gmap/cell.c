// The home of the class Cell: an i-cell of a map, or a connected component.
#include "gmap/cell.h"

#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "bindings/pyramid/exports.h"

#include <inttypes.h>

static const Handle *check_cell(lua_State *L) {
  return check_handle(L, 1, &cell_class);
}

const Handle *check_proper_cell(lua_State *L, int index, const Map *map) {
  const Handle *cell = map != NULL ? check_handle_of(L, index, &cell_class, map)
                                   : check_handle(L, index, &cell_class);
  if (cell->tag > (*cell->map)->dimension) raise_error(L, "a cell is needed here, not a component");
  return cell;
}

static int field_dimension(lua_State *L) {
  const Handle *self = check_cell(L);
  lua_pushinteger(L, self->tag - (self->tag > (*self->map)->dimension));
  return 1;
}

static int field_id(lua_State *L) {
  const Handle *self = check_cell(L);
  lua_pushinteger(L, (lua_Integer)least_dart(L, *self->map, self->tag, self->dart));
  return 1;
}

static bool collect_darts(lua_State *L, IndexList *darts) {
  const Handle *self = check_cell(L);
  Orbit cell = {0};
  const bool ok =
      orbit_find(&cell, *self->map, cell_involutions(*self->map, self->tag), self->dart);
  *darts = cell.darts;
  index_set_free(&cell.members);
  return ok;
}

static size_t count_darts(lua_State *L) {
  IndexList darts = {0};
  const bool ok = collect_darts(L, &darts);
  const size_t count = darts.count;
  VECTOR_FREE(&darts);
  engine_check(L, ok);
  return count;
}

static int length(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)count_darts(L));
  return 1;
}

static const Listing dart_listing = {collect_darts, push_listed_dart};

static int method_darts(lua_State *L) {
  check_cell(L);
  lua_settop(L, 1);
  return push_listing(L, "darts", &dart_listing);
}

static int start_loop(lua_State *L) {
  check_cell(L);
  return start_listing_loop(L, "a cell", &dart_listing);
}

static int refuse_pairs(lua_State *L) {
  raise_error(L, "a cell goes into a loop as it is: for dart in cell do");
}

static int method_dart(lua_State *L) {
  const Handle *self = check_cell(L);
  return return_dart(L, push_owner_of(L, self), self->dart);
}

static int method_contains(lua_State *L) {
  const Handle *self = check_cell(L);
  Map *map = *self->map;
  const Dart dart = check_dart_of(L, 2, map);
  lua_pushboolean(L,
                  least_dart(L, map, self->tag, dart) == least_dart(L, map, self->tag, self->dart));
  return 1;
}

// The stack holds a cell, and the dimension of the listed ones.
static int push_listed_cell(lua_State *L, uint64_t dart) {
  const int map = push_owner(L, 1);
  const bool present = map_has(check_map(L, map), dart);
  if (present) push_cell_of(L, map, (int)lua_tointeger(L, 2), dart);
  lua_remove(L, map);
  return present;
}

static int push_cell_listing(lua_State *L, int i, const Listing *listing) {
  lua_settop(L, 1);
  lua_pushinteger(L, i);
  return push_listing(L, cell_name_plural(i), listing);
}

static bool collect_incident(lua_State *L, IndexList *cells) {
  const Handle *self = check_cell(L);
  return cell_incident(*self->map, self->tag, self->dart, (int)lua_tointeger(L, 2), cells);
}

static int method_incident(lua_State *L) {
  static const Listing listing = {collect_incident, push_listed_cell};
  return push_cell_listing(L, check_cell_dimension(L, 2, *check_cell(L)->map), &listing);
}

static bool collect_adjacent(lua_State *L, IndexList *cells) {
  const Handle *self = check_cell(L);
  return (*self->map)->dimension == 0 || cell_adjacent(*self->map, self->tag, self->dart, cells);
}

static int method_adjacent(lua_State *L) {
  static const Listing listing = {collect_adjacent, push_listed_cell};
  return push_cell_listing(L, check_proper_cell(L, 1, NULL)->tag, &listing);
}

static int field_on_boundary(lua_State *L) {
  const Handle *self = check_cell(L);
  const Map *map = *self->map;
  const int n = map->dimension;
  bool free = map_alpha(map, n, self->dart) == self->dart;
  // In an (n-1)-cell, alpha n commutes with the other involutions, so one dart tells for all.
  if (!free && self->tag != n - 1) {
    IndexList darts = {0};
    const bool ok = collect_darts(L, &darts);
    for (size_t k = 0; ok && k < darts.count; k++)
      free |= map_alpha(map, n, darts.items[k]) == darts.items[k];
    VECTOR_FREE(&darts);
    engine_check(L, ok);
  }
  lua_pushboolean(L, free);
  return 1;
}

// A cell of local degree two that has the same higher cell on both sides.
static int field_fictive(lua_State *L) {
  const Handle *self = check_proper_cell(L, 1, NULL);
  Map *map = *self->map;
  const int i = self->tag;
  uint64_t degree = 0;
  if (i < map->dimension - 1) engine_check(L, cell_local_degree(map, i, self->dart, &degree));
  lua_pushboolean(L,
                  degree == 2 && least_dart(L, map, i + 1, self->dart) ==
                                     least_dart(L, map, i + 1, map_alpha(map, i + 1, self->dart)));
  return 1;
}

static int method_degree(lua_State *L) {
  const Handle *self = check_proper_cell(L, 1, NULL);
  uint64_t degree = 0;
  engine_check(L, cell_degree(*self->map, self->tag, self->dart, &degree));
  lua_pushinteger(L, (lua_Integer)degree);
  return 1;
}

static int method_local_degree(lua_State *L) {
  const Handle *self = check_proper_cell(L, 1, NULL);
  uint64_t degree = 0;
  engine_check(L, cell_local_degree(*self->map, self->tag, self->dart, &degree));
  lua_pushinteger(L, (lua_Integer)degree);
  return 1;
}

// An edit can merge two cells whose handles both live on.
static int equals(lua_State *L) {
  const Handle *a = test_cell(L, 1);
  const Handle *b = test_cell(L, 2);
  lua_pushboolean(L, a != NULL && b != NULL && a->map == b->map && a->tag == b->tag &&
                         handle_is_live(a) && handle_is_live(b) && (*a->map)->revision > 0 &&
                         least_dart(L, *a->map, a->tag, a->dart) ==
                             least_dart(L, *a->map, a->tag, b->dart));
  return 1;
}

static int describe(lua_State *L) {
  object_check(L, 1, &cell_class);
  const Handle *self = test_cell(L, 1);
  if (!handle_is_live(self)) {
    push_format(L, "%d-cell %" PRIu64 " (removed)", self->tag, self->dart);
    return 1;
  }
  const char *name = self->tag > (*self->map)->dimension ? "component" : cell_name(self->tag);
  const Dart id = least_dart(L, *self->map, self->tag, self->dart);
  const size_t count = count_darts(L);
  push_format(L, "%s %" PRIu64 ": %zu dart%s", name, id, count, plural(count));
  return 1;
}

static const luaL_Reg fields[] = {
    // this file
    {"dimension", field_dimension},
    {"id", field_id},
    {"on_boundary", field_on_boundary},
    {"fictive", field_fictive},
    // gmap/handle.c
    {"map", handle_field_map},
    // pyramid/cell_retrieval.c
    {"area", cell_field_area},
    {"length", cell_field_length},
    {"surface_area", cell_field_surface_area},
    {"mean_curvature", cell_field_mean_curvature},
    {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__call", start_loop},   {"__pairs", refuse_pairs},
                                       {"__len", length},        {"__eq", equals},
                                       {"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {
    // this file
    {"darts", method_darts},
    {"dart", method_dart},
    {"contains", method_contains},
    {"incident", method_incident},
    {"adjacent", method_adjacent},
    {"degree", method_degree},
    {"local_degree", method_local_degree},
    // gmap/invariants.c
    {"orientable", cell_method_orientable},
    // pyramid/cell_retrieval.c
    {"surfels", cell_method_surfels},
    {"linels", cell_method_linels},
    {"pointels", cell_method_pointels},
    {"pointel", cell_method_pointel},
    {"generalized", cell_method_generalized},
    {"merged", cell_method_merged},
    {"became", cell_method_became},
    // stdlib/gmap/cell.lua
    {"get", IN_LUA},
    {"set", IN_LUA},
    {"classify", IN_LUA},
    {"loops", IN_LUA},
    {"regions", IN_LUA},
    {"voxels", IN_LUA},
    {NULL, NULL}};

const Class cell_class = {.name = "Cell",
                          .fields = fields,
                          .methods = methods,
                          .metamethods = metamethods,
                          .user_values = 1};
