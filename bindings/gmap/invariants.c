// The homology, Euler characteristic and surface type of a map. The native functions give plain
// tables, which stdlib/gmap/invariants.lua makes printable.
#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"
#include "gmap/homology.h"
#include "gmap/single_cell.h"
#include "gmap/surface.h"

static void release_homology(void *scratch) {
  homology_free(scratch);
}

static const Homology *compute_homology(lua_State *L) {
  Homology *homology = scratch_new(L, sizeof *homology, release_homology);
  engine_check(L, map_homology(check_map(L, 1), homology));
  return homology;
}

// homology(map) gives the rank and the torsion of each group, by dimension from 0.
int native_homology(lua_State *L) {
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
  return 1;
}

int map_method_betti(lua_State *L) {
  const int dimension = peek_map(L, 1)->dimension;
  const Homology *homology = compute_homology(L);
  for (int i = 0; i <= dimension; i++) lua_pushinteger(L, (lua_Integer)homology->groups[i].rank);
  return dimension + 1;
}

int map_method_euler_characteristic(lua_State *L) {
  int64_t characteristic = 0;
  engine_check(L, map_euler_characteristic(check_map(L, 1), &characteristic));
  lua_pushinteger(L, characteristic);
  return 1;
}

// classify(cell) gives the fields of a Surface.
int native_classify(lua_State *L) {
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
  return 1;
}

int cell_method_orientable(lua_State *L) {
  const Handle *cell = check_handle(L, 1, &cell_class);
  bool orientable = false;
  engine_check(L, cell_orientable(*cell->map, cell->tag, cell->dart, &orientable));
  lua_pushboolean(L, orientable);
  return 1;
}
