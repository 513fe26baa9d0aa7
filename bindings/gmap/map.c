// The home of the class Map. The tables at the end list all its fields and methods, by the file
// that implements them.
#include "bindings/gmap/map.h"

#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/gmap/exports.h"
#include "bindings/maps/exports.h"
#include "bindings/mesh/exports.h"
#include "bindings/regions/exports.h"
#include "gmap/count.h"
#include "gmap/explicit.h"
#include "gmap/orbit.h"
#include "gmap/validate.h"

#include <inttypes.h>

Map **push_map(lua_State *L) {
  return object_new(L, &map_class, sizeof(MapObject));
}

static void release(void *object) {
  MapObject *self = object;
  map_release(self->map);
  map_release(self->deferred);
  self->map = self->deferred = NULL;
  VECTOR_FREE(&self->anchors);
  for (int k = 0; k < MAP_REGIONS; k++) handle_table_free(&self->tables[k]);
}

int check_cell_dimension(lua_State *L, int index, const Map *map) {
  return (int)check_integer(L, index, "the dimension of a cell", 0, map->dimension);
}

static int field_dimension(lua_State *L) {
  lua_pushinteger(L, peek_deferred_map(L, 1)->dimension);
  return 1;
}

static int field_editable(lua_State *L) {
  lua_pushboolean(L, map_is_editable(peek_deferred_map(L, 1)));
  return 1;
}

static int length(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)peek_map(L, 1)->size);
  return 1;
}

static uint64_t count_cells(lua_State *L, Map *map, int i) {
  uint64_t count = 0;
  engine_check(L, map_count(map, i, &count));
  return count;
}

static int method_count(lua_State *L) {
  Map *map = peek_map(L, 1);
  lua_pushinteger(L, (lua_Integer)count_cells(L, map, check_cell_dimension(L, 2, map)));
  return 1;
}

typedef struct DartCursor {
  Dart last;
  Dart limit; // darts added during the loop are left out, or it might never end
} DartCursor;

static int next_dart(lua_State *L) {
  const Owner owner = check_owner(L, lua_upvalueindex(1));
  DartCursor *cursor = scratch_at(L, lua_upvalueindex(2));
  if (cursor->limit == 0) return 0;
  const Dart previous = cursor->last;
  cursor->last = map_next(owner.object->map, previous);
  map_prefetch(owner.object->map, previous, cursor->last);
  if (cursor->last == NO_DART || cursor->last >= cursor->limit) cursor->limit = 0;
  return cursor->limit == 0 ? 0 : return_dart(L, owner, cursor->last);
}

static int open_darts(lua_State *L) {
  restore_stack(L);
  DartCursor *cursor = scratch_new(L, sizeof *cursor, NULL);
  cursor->limit = check_map(L, 1)->limit;
  return return_cursor(L, next_dart);
}

static int count_darts(lua_State *L) {
  restore_stack(L);
  return length(L);
}

static int method_darts(lua_State *L) {
  peek_map(L, 1);
  lua_settop(L, 1);
  return push_query(L, "darts", open_darts, count_darts);
}

typedef struct CellCursor {
  Sweep sweep;
  int dimension;
  uint64_t revision;
} CellCursor;

static void release_cursor(void *scratch) {
  sweep_end(scratch);
}

static int next_cell(lua_State *L) {
  const Owner owner = check_owner(L, lua_upvalueindex(1));
  const Map *map = owner.object->map;
  CellCursor *cursor = scratch_at(L, lua_upvalueindex(3));
  const int i = cursor->dimension;
  if (cursor->sweep.seen == NULL) return 0;
  if (cursor->revision != map->cell_revisions[i]) {
    raise_error(L, "an edit changed the cells during this loop: loop over the query's :list()");
  }
  if (!sweep_next(&cursor->sweep)) {
    engine_check(L, sweep_end(&cursor->sweep));
    return 0;
  }
  return return_cell(L, owner, i, cursor->sweep.least);
}

static int open_cells(lua_State *L) {
  restore_stack(L);
  CellCursor *cursor = scratch_new(L, sizeof *cursor, release_cursor);
  const Map *map = check_map(L, 1);
  const int i = (int)lua_tointeger(L, 2);
  *cursor =
      (CellCursor){sweep_start(map, cell_involutions(map, i), false), i, map->cell_revisions[i]};
  engine_check(L, !cursor->sweep.failed);
  return return_cursor(L, next_cell);
}

static int count_cell_query(lua_State *L) {
  restore_stack(L);
  lua_pushinteger(L, (lua_Integer)count_cells(L, peek_map(L, 1), (int)lua_tointeger(L, 2)));
  return 1;
}

static int push_cell_query(lua_State *L, int i, const char *noun) {
  lua_settop(L, 1);
  lua_pushinteger(L, i);
  return push_query(L, noun, open_cells, count_cell_query);
}

static int method_cells(lua_State *L) {
  const int i = check_cell_dimension(L, 2, peek_map(L, 1));
  return push_cell_query(L, i, cell_name_plural(i));
}

static int method_components(lua_State *L) {
  return push_cell_query(L, peek_map(L, 1)->dimension + 1, "components");
}

static int method_dart(lua_State *L) {
  const Map *map = check_map(L, 1);
  const Dart dart = (Dart)check_integer(L, 2, "the id of a dart", 1, LUA_MAXINTEGER);
  if (!map_has(map, dart)) raise_error(L, "the map has no dart %" PRIu64, dart);
  push_dart(L, 1, dart);
  return 1;
}

static int method_validate(lua_State *L) {
  return push_verdict(L, map_validate(check_map(L, 1)));
}

static int method_orientable(lua_State *L) {
  bool orientable = false;
  engine_check(L, map_orientable(check_map(L, 1), &orientable));
  lua_pushboolean(L, orientable);
  return 1;
}

static int describe(lua_State *L) {
  Map *map = peek_map(L, 1);
  push_format(L, "%d-G-map: %" PRIu64 " dart%s", map->dimension, map->size, plural(map->size));
  for (int i = 0; i <= map->dimension; i++) {
    const uint64_t count = count_cells(L, map, i);
    push_format(L, ", %" PRIu64 " %s", count, count == 1 ? cell_name(i) : cell_name_plural(i));
    lua_concat(L, 2);
  }
  if (map->has_regions) {
    const uint32_t regions = ((ImageMap *)map)->segmentation->object_count;
    push_format(L, "; %u region%s", regions, plural(regions));
    lua_concat(L, 2);
  }
  return 1;
}

static const luaL_Reg fields[] = {
    // this file
    {"dimension", field_dimension},
    {"editable", field_editable},
    // maps/image_map.c
    {"whole_grid", map_field_whole_grid},
    {"level", map_field_level},
    {"outside", map_field_outside},
    {"background", map_field_background},
    {"shape", map_field_shape},
    {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__len", length}, {"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {
    // this file
    {"count", method_count},
    {"darts", method_darts},
    {"dart", method_dart},
    {"cells", method_cells},
    {"components", method_components},
    {"validate", method_validate},
    {"orientable", method_orientable},
    // gmap/construction.c
    {"copy", map_method_copy},
    {"dual", map_method_dual},
    {"tables", map_method_tables},
    {"closed", map_method_closed},
    {"boundary", map_method_boundary},
    {"boundaries", map_method_boundaries},
    // gmap/edit.c
    {"add_dart", map_method_add_dart},
    {"can_add_dart", map_method_can_add_dart},
    {"add_edge", map_method_add_edge},
    {"can_add_edge", map_method_can_add_edge},
    {"add_polygon", map_method_add_polygon},
    {"can_add_polygon", map_method_can_add_polygon},
    {"add_tetrahedron", map_method_add_tetrahedron},
    {"can_add_tetrahedron", map_method_can_add_tetrahedron},
    {"add_hexahedron", map_method_add_hexahedron},
    {"can_add_hexahedron", map_method_can_add_hexahedron},
    {"add_cube", map_method_add_cube},
    {"can_add_cube", map_method_can_add_cube},
    {"add_simplex", map_method_add_simplex},
    {"can_add_simplex", map_method_can_add_simplex},
    {"sew", map_method_sew},
    {"can_sew", map_method_can_sew},
    {"unsew", map_method_unsew},
    {"can_unsew", map_method_can_unsew},
    {"remove", map_method_remove},
    {"can_remove", map_method_can_remove},
    {"contract", map_method_contract},
    {"can_contract", map_method_can_contract},
    {"insert_vertex", map_method_insert_vertex},
    {"can_insert_vertex", map_method_can_insert_vertex},
    {"insert_edge", map_method_insert_edge},
    {"can_insert_edge", map_method_can_insert_edge},
    {"insert_face", map_method_insert_face},
    {"can_insert_face", map_method_can_insert_face},
    {"close", map_method_close},
    {"can_close", map_method_can_close},
    // gmap/kernel.c
    {"kernel", map_method_kernel},
    {"contraction", map_method_contraction},
    // gmap/involution.c
    {"involutions", map_method_involutions},
    // gmap/combinatorial_map.c
    {"combinatorial", map_method_combinatorial},
    // gmap/invariants.c
    {"betti", map_method_betti},
    {"euler_characteristic", map_method_euler_characteristic},
    // maps/image_map.c
    {"regions", map_method_regions},
    {"region", map_method_region},
    {"region_at", map_method_region_at},
    // maps/grid_dart.c
    {"dart_at", map_method_dart_at},
    // regions/contact.c
    {"contacts", map_method_contacts},
    // regions/paint.c
    {"labels", map_method_labels},
    {"means", map_method_means},
    // mesh/mesh_sources.c
    {"mesh", map_method_mesh},
    // stdlib/gmap/map.lua
    {"attribute", IN_LUA},
    {"attributes", IN_LUA},
    {"homology", IN_LUA},
    {"classify", IN_LUA},
    {"isomorphic", IN_LUA},
    {"svg", IN_LUA},
    {"dot", IN_LUA},
    {"write", IN_LUA},
    {"removable", IN_LUA},
    {"beta", IN_LUA},
    {"seeds", IN_LUA},
    {"segments", IN_LUA},
    {"segment", IN_LUA},
    {"paint", IN_LUA},
    {"write_regions", IN_LUA},
    {"write_graph", IN_LUA},
    {"junctions", IN_LUA},
    {"write_junctions", IN_LUA},
    {NULL, NULL}};

const Class map_class = {.name = "Map",
                         .fields = fields,
                         .methods = methods,
                         .metamethods = metamethods,
                         .release = release,
                         .user_values = MAP_USER_VALUES};
