// Homology and the classification of surfaces. stdlib/gmap/invariants.lua makes the results
// readable.
#include "bindings/core/module.h"
#include "bindings/gmap/map.h"
#include "gmap/homology.h"
#include "gmap/part.h"
#include "gmap/surface.h"

// Replaces the table on top of the stack by what a function of the stdlib makes of it.
static int present(lua_State *L, const char *function) {
  push_stdlib_function(L, "brin.gmap.invariants", function);
  lua_insert(L, -2);
  lua_call(L, 1, 1);
  return 1;
}

static void release_homology(void *scratch) {
  homology_free(scratch);
}

static const Homology *compute_homology(lua_State *L) {
  Homology *homology = scratch_new(L, sizeof *homology, release_homology);
  engine_check(L, map_homology(check_map(L, 1), homology));
  return homology;
}

static int method_homology(lua_State *L) {
  const int dimension = peek_map(L, 1)->dimension;
  const Homology *homology = compute_homology(L);
  lua_newtable(L);
  for (int i = 0; i <= dimension; i++) {
    const HomologyGroup *group = &homology->groups[i];
    lua_newtable(L);
    set_integer(L, "rank", (lua_Integer)group->rank);
    push_integers(L, group->torsion.items, group->torsion.count);
    lua_setfield(L, -2, "torsion");
    lua_rawseti(L, -2, i);
  }
  return present(L, "homology");
}

static int method_betti(lua_State *L) {
  const int dimension = peek_map(L, 1)->dimension;
  const Homology *homology = compute_homology(L);
  for (int i = 0; i <= dimension; i++) lua_pushinteger(L, (lua_Integer)homology->groups[i].rank);
  return dimension + 1;
}

static int method_euler_characteristic(lua_State *L) {
  int64_t characteristic = 0;
  engine_check(L, map_euler_characteristic(check_map(L, 1), &characteristic));
  lua_pushinteger(L, characteristic);
  return 1;
}

static int cell_classify(lua_State *L) {
  const Handle *cell = check_handle(L, 1, &cell_class);
  const Map *map = *cell->map;
  if (cell->tag != 3) {
    raise_error(L, "only a volume, or a component of a 2-G-map, has a surface to classify");
  }
  SurfaceType type;
  engine_check(L, surface_classify(map, cell->dart, &type));
  lua_newtable(L);
  set_string(L, "name", type.name);
  set_flag(L, "orientable", type.orientable);
  set_integer(L, "genus", (lua_Integer)type.genus);
  set_integer(L, "boundaries", (lua_Integer)type.boundaries);
  set_integer(L, "euler_characteristic", type.euler_characteristic);
  lua_pushvalue(L, 1);
  lua_setfield(L, -2, "cell");
  return present(L, "surface");
}

static int method_classify(lua_State *L) {
  const int dimension = peek_map(L, 1)->dimension;
  if (dimension != 2) {
    raise_error(L, "only a 2-G-map is a surface, and this is a %d-G-map%s", dimension,
                dimension > 2 ? ": a volume has :classify() too" : "");
  }
  lua_settop(L, 1);
  return present(L, "surfaces");
}

static int cell_is_orientable(lua_State *L) {
  const Handle *cell = check_handle(L, 1, &cell_class);
  bool orientable = false;
  engine_check(L, cell_orientable(*cell->map, cell->tag, cell->dart, &orientable));
  lua_pushboolean(L, orientable);
  return 1;
}

void bind_invariants(lua_State *L) {
  static const luaL_Reg map_methods[] = {{"homology", method_homology},
                                         {"betti", method_betti},
                                         {"euler_characteristic", method_euler_characteristic},
                                         {"classify", method_classify},
                                         {NULL, NULL}};
  static const luaL_Reg cell_methods[] = {
      {"classify", cell_classify}, {"orientable", cell_is_orientable}, {NULL, NULL}};
  class_extend(L, &map_class, map_methods);
  class_extend(L, &cell_class, cell_methods);
}
