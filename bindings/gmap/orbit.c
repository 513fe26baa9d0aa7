// The home of the class Orbit: the darts that some involutions, or their products, reach from a
// dart.
#include "gmap/orbit.h"

#include "bindings/core/query.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/involution.h"
#include "bindings/pyramid/cell_retrieval.h"
#include "pyramid/retrieve.h"

#include <string.h>

// The darts of an orbit are found when first needed, and again after an edit.
typedef struct OrbitHandle {
  Handle handle;
  Orbit orbit;
  uint64_t revision;
  size_t count;
  Permutation generators[]; // followed by the indices that they point to
} OrbitHandle;

static void release(void *object) {
  orbit_free(&((OrbitHandle *)object)->orbit);
}

int dart_method_orbit(lua_State *L) {
  const Handle *dart = check_handle(L, 1, &dart_class);
  const int count = lua_gettop(L) - 1;
  size_t size = sizeof(OrbitHandle);
  for (int k = 0; k < count; k++)
    size += sizeof(Permutation) + check_permutation(L, k + 2, *dart->map).length;
  OrbitHandle *self = handle_new(L, push_owner(L, 1), &orbit_class, size, dart->dart);
  uint8_t *indices = (uint8_t *)(self->generators + count);
  for (int k = 0; k < count; k++) {
    Permutation generator = check_permutation(L, k + 2, *dart->map);
    generator.indices = memcpy(indices, generator.indices, generator.length);
    indices += generator.length;
    self->generators[self->count++] = generator;
  }
  return 1;
}

static const Orbit *check_orbit(lua_State *L, int index) {
  OrbitHandle *self = check_handle(L, index, &orbit_class);
  const Map *map = *self->handle.map;
  if (self->orbit.darts.count > 0 && self->revision == map->revision) return &self->orbit;
  orbit_free(&self->orbit);
  self->revision = map->revision;
  if (!orbit_add_generated(&self->orbit, map, self->generators, self->count, self->handle.dart)) {
    orbit_free(&self->orbit);
    raise_engine_error(L);
  }
  return &self->orbit;
}

static int length(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_orbit(L, 1)->darts.count);
  collector_keep_pace(L);
  return 1;
}

static bool collect_darts(lua_State *L, IndexList *items) {
  return index_list_append(items, &check_orbit(L, 1)->darts);
}

static const Listing dart_listing = {collect_darts, push_listed_dart};

static int method_darts(lua_State *L) {
  check_handle(L, 1, &orbit_class);
  lua_settop(L, 1);
  return push_listing(L, "darts", &dart_listing);
}

static int start_loop(lua_State *L) {
  check_handle(L, 1, &orbit_class);
  return start_listing_loop(L, "an orbit", &dart_listing);
}

static int refuse_pairs(lua_State *L) {
  raise_error(L, "an orbit goes into a loop as it is: for dart in orbit do");
}

static int method_dart(lua_State *L) {
  const Handle *self = check_handle(L, 1, &orbit_class);
  push_dart(L, push_owner(L, 1), self->dart);
  return 1;
}

static int method_contains(lua_State *L) {
  const Handle *self = check_handle(L, 1, &orbit_class);
  const Dart dart = check_dart_of(L, 2, *self->map);
  lua_pushboolean(L, orbit_has(check_orbit(L, 1), dart));
  return 1;
}

// The stack holds the orbit, the lower map, and the orbit's involutions.
static bool collect_generalized(lua_State *L, IndexList *darts) {
  const int top = lua_gettop(L);
  const Descent descent = push_descent_of_handle(L);
  const Handle *self = check_handle(L, 1, &orbit_class);
  const bool ok = retrieve_orbit(descent, (Involutions)lua_tointeger(L, 3), self->dart, darts);
  lua_settop(L, top);
  return ok;
}

static int push_lower_dart(lua_State *L, uint64_t dart) {
  if (!map_has(check_map(L, 2), dart)) return 0;
  push_dart(L, 2, dart);
  return 1;
}

static int method_generalized(lua_State *L) {
  static const Listing listing = {collect_generalized, push_lower_dart};
  const OrbitHandle *self = check_handle(L, 1, &orbit_class);
  keep_lower_map(L);
  Involutions involutions = 0;
  for (size_t k = 0; k < self->count; k++) {
    const Permutation *generator = &self->generators[k];
    if (generator->length > 1)
      raise_error(L, "a generalized orbit is made by involutions, not by their products");
    if (generator->length == 1) involutions |= 1U << generator->indices[0];
  }
  lua_pushinteger(L, involutions);
  return push_listing(L, "darts", &listing);
}

static int equals(lua_State *L) {
  const Handle *a = object_test(L, 1, &orbit_class);
  const Handle *b = object_test(L, 2, &orbit_class);
  bool same = a != NULL && b != NULL && a->map == b->map && handle_is_live(a) &&
              handle_is_live(b) && check_orbit(L, 1)->darts.count == check_orbit(L, 2)->darts.count;
  for (size_t k = 0; same && k < check_orbit(L, 1)->darts.count; k++) {
    same = orbit_has(check_orbit(L, 2), check_orbit(L, 1)->darts.items[k]);
  }
  lua_pushboolean(L, same);
  return 1;
}

static int describe(lua_State *L) {
  const OrbitHandle *self = object_check(L, 1, &orbit_class);
  luaL_Buffer text;
  luaL_buffinit(L, &text);
  luaL_addstring(&text, "orbit <");
  for (size_t k = 0; k < self->count; k++) {
    if (k > 0) luaL_addstring(&text, ", ");
    add_permutation_text(&text, self->generators[k]);
  }
  luaL_pushresult(&text);
  lua_pushfstring(L, "> of dart %I", (lua_Integer)self->handle.dart);
  if (handle_is_live(&self->handle)) {
    const size_t count = check_orbit(L, 1)->darts.count;
    push_format(L, ": %zu dart%s", count, plural(count));
  } else {
    lua_pushliteral(L, " (removed)");
  }
  lua_concat(L, 3);
  return 1;
}

static const luaL_Reg fields[] = {{"map", handle_field_map}, {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__call", start_loop},   {"__pairs", refuse_pairs},
                                       {"__len", length},        {"__eq", equals},
                                       {"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {{"darts", method_darts},
                                   {"dart", method_dart},
                                   {"contains", method_contains},
                                   {"generalized", method_generalized},
                                   {NULL, NULL}};

const Class orbit_class = {.name = "Orbit",
                           .fields = fields,
                           .methods = methods,
                           .metamethods = metamethods,
                           .release = release,
                           .user_values = 1};
