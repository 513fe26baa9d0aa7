// The home of the classes LocalCell and GlobalCell.
#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/strata/exports.h"
#include "bindings/strata/strata.h"

static Strata *check_owner(lua_State *L, int index) {
  Strata *strata = strata_of(L, index);
  if (strata != strata_of(L, 1)) raise_error(L, "the cell belongs to another Strata");
  return strata;
}

Place check_local_cell(lua_State *L, int index) {
  const Place place = place_unpack(*(uint64_t *)object_check(L, index, &local_cell_class));
  if (simplex_is_removed(place_simplex(check_owner(L, index), place)))
    raise_error(L, "the cell is stale: its simplex was removed");
  return place;
}

// A vertex outlives its simplices, so that new ones can use it.
static bool global_is_live(lua_State *L, Strata *strata, VertexSet set) {
  if (vertex_set_dimension(set) == 0) return !isnan(strata->points.items[set.at[0]].at[0]);
  IndexList places = {0};
  const bool searched = global_occurrences(strata, set, &places);
  const bool found = places.count > 0;
  VECTOR_FREE(&places);
  if (!searched) raise_engine_error(L);
  return found;
}

VertexSet check_global_cell(lua_State *L, int index) {
  const VertexSet set = *(VertexSet *)object_check(L, index, &global_cell_class);
  if (!global_is_live(L, check_owner(L, index), set))
    raise_error(L, "the cell is stale: it was removed, or identified with another");
  return set;
}

int push_global_cell(lua_State *L, VertexSet set) {
  return push_strata_handle(L, STRATA_GLOBALS, &global_cell_class, &set, sizeof set);
}

int push_global_cell_at(lua_State *L, uint64_t packed) {
  const VertexSet set = place_vertices(strata_of(L, 1), place_unpack(packed));
  return set.at[0] == STRATA_NONE ? 0 : push_global_cell(L, set);
}

static bool is_local(lua_State *L) {
  return object_test(L, 1, &local_cell_class) != NULL;
}

// Of a cell of either type.
static VertexSet check_vertices(lua_State *L) {
  if (!is_local(L)) return check_global_cell(L, 1);
  const Place place = check_local_cell(L, 1);
  return place_vertices(strata_of(L, 1), place);
}

static int field_dimension(lua_State *L) {
  lua_pushinteger(L, vertex_set_dimension(check_vertices(L)));
  return 1;
}

static int field_singular(lua_State *L) {
  const VertexSet set = check_global_cell(L, 1);
  bool singular;
  engine_check(L, global_is_singular(strata_of(L, 1), set, &singular));
  lua_pushboolean(L, singular);
  return 1;
}

static int field_free(lua_State *L) {
  const Place place = check_local_cell(L, 1);
  lua_pushboolean(L, corners_dimension(place.corners) == place.dimension - 1 &&
                         facet_is_free(strata_of(L, 1), place.dimension, place_facet(place)));
  return 1;
}

static int method_point(lua_State *L) {
  const VertexSet set = check_vertices(L);
  return push_coordinates(L, vertex_set_centre(strata_of(L, 1), set).at);
}

static int method_global(lua_State *L) {
  return push_global_cell_at(L, place_pack(check_local_cell(L, 1)));
}

static int method_stratum(lua_State *L) {
  return push_stratum_at(L, place_pack(check_local_cell(L, 1)));
}

static int method_face(lua_State *L) {
  const Place place = check_local_cell(L, 1);
  Place face = {place.simplex, place.dimension, 0};
  for (int index = 2; index == 2 || index <= lua_gettop(L); index++) {
    const VertexSet set = check_global_cell(L, index);
    const unsigned corners = simplex_corners(place_simplex(strata_of(L, 1), place), set);
    if (corners_dimension(corners & place.corners) != vertex_set_dimension(set))
      raise_error(L, "the %s is no part of this cell", luaL_tolstring(L, index, NULL));
    face.corners |= corners;
  }
  return push_local_cell(L, place_pack(face));
}

// The stack holds the cell, the dimension and the relation.
static bool collect_related(lua_State *L, IndexList *places) {
  const int dimension = check_optional_dimension(L, 2);
  const Relation relation = (Relation)lua_tointeger(L, 3);
  Strata *strata = strata_of(L, 1);
  return is_local(L) ? local_related(strata, check_local_cell(L, 1), relation, dimension, places)
                     : global_related(strata, check_global_cell(L, 1), relation, dimension, places);
}

static int list_related(lua_State *L, Relation relation) {
  static const Listing locals = {collect_related, push_local_cell};
  static const Listing globals = {collect_related, push_global_cell_at};
  check_vertices(L);
  check_optional_dimension(L, 2);
  lua_settop(L, 2);
  lua_pushinteger(L, relation);
  return is_local(L) ? push_listing(L, "local cells", &locals)
                     : push_listing(L, "global cells", &globals);
}

static int method_faces(lua_State *L) {
  return list_related(L, RELATION_FACE);
}

static int method_star(lua_State *L) {
  return list_related(L, RELATION_STAR);
}

static int method_link(lua_State *L) {
  return list_related(L, RELATION_LINK);
}

static bool collect_locals(lua_State *L, IndexList *places) {
  return global_locals(strata_of(L, 1), check_global_cell(L, 1), places);
}

static int method_locals(lua_State *L) {
  static const Listing listing = {collect_locals, push_local_cell};
  check_global_cell(L, 1);
  lua_settop(L, 1);
  return push_listing(L, "local cells", &listing);
}

// Gluing makes one cell of two that may both have handles.
static int same_local_cell(lua_State *L) {
  const uint64_t *a = object_test(L, 1, &local_cell_class);
  const uint64_t *b = object_test(L, 2, &local_cell_class);
  bool same = false;
  if (a != NULL && b != NULL && strata_of(L, 1) == strata_of(L, 2)) {
    IndexList *around = push_index_list(L);
    engine_check(L, local_occurrences(strata_of(L, 1), place_unpack(*a), around));
    for (size_t k = 0; k < around->count; k++) same |= around->items[k] == *b;
  }
  lua_pushboolean(L, same);
  return 1;
}

static int push_description(lua_State *L, const char *kind, VertexSet set, bool live) {
  if (live) {
    const Point centre = vertex_set_centre(strata_of(L, 1), set);
    push_format(L, "%s %s at %g, %g, %g", kind, strata_cell_name(vertex_set_dimension(set)),
                centre.at[0], centre.at[1], centre.at[2]);
  } else {
    push_format(L, "stale %s cell", kind);
  }
  return 1;
}

static int describe_local(lua_State *L) {
  const Place place = place_unpack(*(uint64_t *)object_check(L, 1, &local_cell_class));
  const VertexSet set = place_vertices(strata_of(L, 1), place);
  return push_description(L, stratum_kind(place.dimension), set, set.at[0] != STRATA_NONE);
}

static int describe_global(lua_State *L) {
  const VertexSet set = *(VertexSet *)object_check(L, 1, &global_cell_class);
  return push_description(L, "global", set, global_is_live(L, strata_of(L, 1), set));
}

static const luaL_Reg local_fields[] = {
    {"dimension", field_dimension}, {"free", field_free}, {NULL, NULL}};

static const luaL_Reg local_metamethods[] = {
    {"__tostring", describe_local}, {"__eq", same_local_cell}, {NULL, NULL}};

static const luaL_Reg local_methods[] = {{"point", method_point},     {"global", method_global},
                                         {"stratum", method_stratum}, {"face", method_face},
                                         {"faces", method_faces},     {"star", method_star},
                                         {"link", method_link},       {NULL, NULL}};

const Class local_cell_class = {.name = "LocalCell",
                                .fields = local_fields,
                                .methods = local_methods,
                                .metamethods = local_metamethods,
                                .user_values = 1};

static const luaL_Reg global_fields[] = {
    {"dimension", field_dimension}, {"singular", field_singular}, {NULL, NULL}};

static const luaL_Reg global_metamethods[] = {{"__tostring", describe_global}, {NULL, NULL}};

static const luaL_Reg global_methods[] = {{"point", method_point}, {"locals", method_locals},
                                          {"faces", method_faces}, {"star", method_star},
                                          {"link", method_link},   {NULL, NULL}};

const Class global_cell_class = {.name = "GlobalCell",
                                 .fields = global_fields,
                                 .methods = global_methods,
                                 .metamethods = global_metamethods,
                                 .user_values = 1};
