// The home of the class CombinatorialMap: a view of an orientable G-map that has half its darts,
// and the permutations beta 1 to beta n.
#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/involution.h"
#include "gmap/boundary.h"
#include "gmap/validate.h"

#include <inttypes.h>

typedef struct CombinatorialMap {
  Handle handle;
  uint64_t revision;
  uint64_t *half; // a bit for each dart of the G-map, set for the darts of one orientation
} CombinatorialMap;

static void release(void *object) {
  memory_free(((CombinatorialMap *)object)->half);
}

int map_method_combinatorial(lua_State *L) {
  CombinatorialMap *view = handle_new(L, 1, &combinatorial_map_class, sizeof *view, NO_DART);
  const Map *map = check_map(L, 1);
  bool closed = false;
  engine_check(L, map_closed(map, 0, &closed));
  if (map->dimension == 0 || !closed) {
    raise_error(L,
                "a combinatorial map needs whole edges, but this map has none or has 0-free darts");
  }
  view->revision = map->revision;
  engine_check(L, map_orient(map, &view->half));
  if (view->half == NULL)
    raise_error(L, "the map is not orientable, so it is no combinatorial map");
  return 1;
}

static const CombinatorialMap *check_view(lua_State *L) {
  const CombinatorialMap *view = check_handle(L, 1, &combinatorial_map_class);
  if (view->revision != (*view->handle.map)->revision) {
    raise_error(L, "the map was edited after this combinatorial view was made");
  }
  return view;
}

static const Map *viewed_map(lua_State *L) {
  return *check_view(L)->handle.map;
}

static int field_dimension(lua_State *L) {
  lua_pushinteger(L, viewed_map(L)->dimension);
  return 1;
}

static int field_map(lua_State *L) {
  check_view(L);
  push_owner(L, 1);
  return 1;
}

static int length(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)(viewed_map(L)->size / 2));
  return 1;
}

static bool collect_darts(lua_State *L, IndexList *darts) {
  return index_list_add_bits(darts, check_view(L)->half, viewed_map(L)->limit);
}

static int method_darts(lua_State *L) {
  static const Listing listing = {collect_darts, push_listed_dart};
  check_view(L);
  lua_settop(L, 1);
  return push_listing(L, "darts", &listing);
}

static int method_contains(lua_State *L) {
  lua_pushboolean(L, bits_get(check_view(L)->half, check_dart_of(L, 2, viewed_map(L))));
  return 1;
}

// Beta 0 is the inverse of beta 1.
static int method_beta(lua_State *L) {
  const Map *map = viewed_map(L);
  Dart dart = check_dart_of(L, 2, map);
  if (!bits_get(check_view(L)->half, dart)) {
    raise_error(L, "dart %" PRIu64 " turns the other way: its alpha 0 is in the combinatorial map",
                dart);
  }
  const int last = lua_gettop(L);
  for (int k = 3; k <= last || k == 3; k++) {
    const int i = (int)check_integer(L, k, "the index of a beta", 0, map->dimension);
    const Dart from = i == 0 ? dart : map_alpha(map, 0, dart);
    const Dart to = map_alpha(map, i == 0 ? 1 : i, from);
    if (to == from) {
      lua_pushnil(L);
      return 1;
    }
    dart = i == 0 ? map_alpha(map, 0, to) : to;
  }
  push_dart(L, push_owner(L, 1), dart);
  return 1;
}

static int method_betas(lua_State *L) {
  const int dimension = viewed_map(L)->dimension;
  const int map = push_owner(L, 1);
  luaL_checkstack(L, dimension + LUA_MINSTACK, NULL);
  for (int i = 1; i <= dimension; i++) {
    Product *beta = push_product(L, map, 2);
    beta->indices[1] = (uint8_t)i;
  }
  return dimension;
}

static int describe(lua_State *L) {
  const Map *map = viewed_map(L);
  push_format(L, "combinatorial %d-map: %" PRIu64 " dart%s", map->dimension, map->size / 2,
              plural(map->size / 2));
  return 1;
}

static const luaL_Reg fields[] = {{"dimension", field_dimension}, {"map", field_map}, {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__len", length}, {"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {{"darts", method_darts},
                                   {"contains", method_contains},
                                   {"beta", method_beta},
                                   {"betas", method_betas},
                                   {NULL, NULL}};

const Class combinatorial_map_class = {.name = "CombinatorialMap",
                                       .fields = fields,
                                       .methods = methods,
                                       .metamethods = metamethods,
                                       .release = release,
                                       .user_values = 1};
