// The home of the class Orbit: the darts that some involutions, or their products, reach from a
// dart.
#include "gmap/orbit.h"

#include "bindings/core/query.h"
#include "bindings/gmap/exports.h"
#include "bindings/gmap/involution.h"
#include "pyramid/retrieve.h"

#include <string.h>

// The darts of an orbit are found when first needed, and again after an edit. `words` holds the
// generators: each is a list of indices of involutions, followed by WORD_END.
typedef struct OrbitHandle {
  Handle handle;
  Orbit orbit;
  uint64_t revision;
  size_t length;
  uint8_t words[];
} OrbitHandle;

static void release(void *object) {
  orbit_free(&((OrbitHandle *)object)->orbit);
}

// Writes the generators to `words` unless that is NULL, and returns their length.
static size_t read_words(lua_State *L, int last, const Map *map, uint8_t *words) {
  size_t length = 0;
  for (int k = 2; k <= last; k++) {
    uint8_t index = 0;
    const uint8_t *indices = &index;
    size_t count = 1;
    if (lua_type(L, k) == LUA_TUSERDATA) {
      const Product *product = check_handle_of(L, k, &involution_class, map);
      indices = product->indices;
      count = product->length;
    } else {
      index = (uint8_t)check_involution_index(L, k, map);
    }
    if (words != NULL) {
      memcpy(words + length, indices, count);
      words[length + count] = WORD_END;
    }
    length += count + 1;
  }
  return length;
}

int dart_method_orbit(lua_State *L) {
  const Handle *dart = check_handle(L, 1, &dart_class);
  const int last = lua_gettop(L);
  const size_t length = read_words(L, last, *dart->map, NULL);
  OrbitHandle *self =
      handle_new(L, push_owner(L, 1), &orbit_class, sizeof *self + length, dart->dart);
  self->length = read_words(L, last, *dart->map, self->words);
  return 1;
}

static const Orbit *check_orbit(lua_State *L, int index) {
  OrbitHandle *self = check_handle(L, index, &orbit_class);
  const Map *map = *self->handle.map;
  if (self->orbit.darts.count > 0 && self->revision == map->revision) return &self->orbit;
  orbit_free(&self->orbit);
  self->revision = map->revision;
  if (!orbit_add_generated(&self->orbit, map, self->words, self->length, self->handle.dart)) {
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

static int method_darts(lua_State *L) {
  static const Listing listing = {collect_darts, push_listed_dart};
  check_handle(L, 1, &orbit_class);
  lua_settop(L, 1);
  return push_listing(L, "darts", &listing);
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
  const Handle *self = check_handle(L, 1, &orbit_class);
  return retrieve_orbit((const ImageMap *)*self->map, (Involutions)lua_tointeger(L, 3), self->dart,
                        (const ImageMap *)check_map(L, 2), darts);
}

static int push_lower_dart(lua_State *L, uint64_t dart) {
  push_dart(L, 2, dart);
  return 1;
}

static int method_generalized(lua_State *L) {
  static const Listing listing = {collect_generalized, push_lower_dart};
  const OrbitHandle *self = check_handle(L, 1, &orbit_class);
  ImageMap *lower = check_lower_level(L, 2, as_image_map(L, *self->handle.map));
  Involutions involutions = 0;
  for (size_t k = 0; k < self->length; k += 2) {
    if (self->words[k + 1] != WORD_END)
      raise_error(L, "a generalized orbit is made by involutions, not by their products");
    involutions |= 1U << self->words[k];
  }
  lua_settop(L, 1);
  push_level(L, 1, lower);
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
  for (size_t start = 0, end = 0; end < self->length; end++) {
    if (self->words[end] != WORD_END) continue;
    if (start > 0) luaL_addstring(&text, ", ");
    add_product_text(&text, self->words + start, end - start);
    start = end + 1;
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

static const luaL_Reg metamethods[] = {
    {"__len", length}, {"__eq", equals}, {"__tostring", describe}, {NULL, NULL}};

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
