// Maps made from tables and from other maps.
#include "base/warning.h"
#include "bindings/core/arguments.h"
#include "bindings/core/callbacks.h"
#include "bindings/core/query.h"
#include "bindings/gmap/attributes.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/involution.h"
#include "gmap/boundary.h"
#include "gmap/explicit.h"
#include "gmap/validate.h"

static void read_involution(lua_State *L, Map *map, int i) {
  const size_t count = check_list(L, -1, "an involution");
  if (count != map->size) {
    raise_error(L, "alpha %d lists %zu darts, but alpha 0 lists %zu", i, count, (size_t)map->size);
  }
  char what[48];
  (void)snprintf(what, sizeof what, "each dart of alpha %d", i);
  for (Dart dart = 1; dart <= count; dart++, lua_pop(L, 1)) {
    lua_rawgeti(L, -1, (lua_Integer)dart);
    map->links[dart * map->stride + (size_t)i] =
        (uint32_t)check_integer(L, -1, what, 1, (lua_Integer)count);
  }
}

// The list may count from 0, as involutions do, or from 1, as Lua does.
static int from_tables(lua_State *L) {
  const lua_Integer first = lua_rawgeti(L, 1, 0) == LUA_TNIL;
  const lua_Integer last = (lua_Integer)lua_rawlen(L, 1);
  if (last < first || last - first > MAP_MAX_DIMENSION) {
    raise_error(L, "a map takes 1 to %d lists, one for each involution", MAP_MAX_DIMENSION + 1);
  }
  lua_rawgeti(L, 1, first);
  const size_t count = check_list(L, -1, "an involution");
  Map **slot = push_map(L);
  Map *map = *slot = explicit_new((int)(last - first));
  engine_check(L, map != NULL && explicit_reserve(map, count));
  for (size_t k = 0; k < count; k++) explicit_add(map);
  for (int i = 0; i <= map->dimension; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, 1, first + i);
    read_involution(L, map, i);
  }
  engine_check(L, map_validate(map));
  return 1;
}

int brin_gmap(lua_State *L) {
  if (lua_istable(L, 2) && !lua_istable(L, 1)) {
    raise_error(L, "brin.gmap(n) makes an empty map and takes no table: "
                   "brin.gmap { alpha0, alpha1, ... } builds one from tables of involutions");
  }
  refuse_options(L, 2, "brin.gmap");
  if (lua_istable(L, 1)) return from_tables(L);
  const int dimension = (int)check_integer(L, 1, "the dimension", 0, MAP_MAX_DIMENSION);
  Map **slot = push_map(L);
  *slot = explicit_new(dimension);
  engine_check(L, *slot != NULL);
  return 1;
}

int map_method_copy(lua_State *L) {
  check_map(L, 1);
  bool labels = false;
  if (lua_istable(L, 2)) {
    check_options(L, 2, (const char *const[]){"labels", NULL});
    labels = check_flag_option(L, 2, "labels");
  } else if (!lua_isnoneornil(L, 2)) { // old scripts may pass anything
    warning_add("Map:copy ignores a %s: its options are a table, as in copy { labels = true }",
                luaL_typename(L, 2));
  }
  push_copy(L, 1, false, push_index_list(L));
  if (!labels) return 1;
  push_callback(L, CALLBACK_LABEL_COPY);
  lua_pushvalue(L, 1);
  lua_pushvalue(L, -3);
  lua_call(L, 2, 0);
  return 1;
}

int map_method_dual(lua_State *L) {
  check_map(L, 1);
  push_copy(L, 1, true, push_index_list(L));
  return 1;
}

int map_method_tables(lua_State *L) {
  check_map(L, 1);
  Map **slot = push_map(L);
  const Map *map = *slot = map_copy(check_map(L, 1));
  engine_check(L, map != NULL);
  lua_newtable(L);
  for (int i = 0; i <= map->dimension; i++) {
    lua_newtable(L);
    FOR_EACH_DART (dart, map) {
      lua_pushinteger(L, (lua_Integer)map_alpha(map, i, dart));
      lua_rawseti(L, -2, (lua_Integer)dart);
    }
    lua_rawseti(L, -2, i + 1);
  }
  return 1;
}

int map_method_closed(lua_State *L) {
  const Map *map = check_map(L, 1);
  const bool all = lua_isnoneornil(L, 2);
  const int last = all ? map->dimension : check_involution_index(L, 2, map);
  bool closed = true;
  for (int i = all ? 0 : last; closed && i <= last; i++)
    engine_check(L, map_closed(map, i, &closed));
  lua_pushboolean(L, closed);
  return 1;
}

int map_method_boundary(lua_State *L) {
  check_map(L, 1);
  Map **slot = push_map(L);
  *slot = map_boundary(check_map(L, 1));
  engine_check(L, *slot != NULL);
  return 1;
}

static bool collect_boundaries(lua_State *L, IndexList *darts) {
  return map_boundaries(check_map(L, 1), (int)lua_tointeger(L, 2), darts);
}

static int push_free_dart(lua_State *L, uint64_t dart) {
  if (!map_has(check_map(L, 1), dart)) return 0;
  push_dart(L, 1, dart);
  return 1;
}

int map_method_boundaries(lua_State *L) {
  static const Listing listing = {collect_boundaries, push_free_dart};
  const Map *map = check_map(L, 1);
  const int i = lua_isnoneornil(L, 2) ? map->dimension : check_involution_index(L, 2, map);
  lua_settop(L, 1);
  lua_pushinteger(L, i);
  return push_listing(L, "darts", &listing);
}
