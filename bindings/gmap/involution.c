// The home of the class Involution, whose objects are also products of involutions and their
// powers.
#include "bindings/gmap/involution.h"

#include "bindings/core/arguments.h"
#include "bindings/gmap/exports.h"

#include <inttypes.h>
#include <string.h>

enum { LONGEST_PRODUCT = 1 << 16 };

int check_involution_index(lua_State *L, int index, const Map *map) {
  const int type = lua_type(L, index);
  if (type == LUA_TNUMBER) {
    int whole = 0;
    const lua_Integer i = lua_tointegerx(L, index, &whole);
    if (whole != 0 && i >= 0 && i <= map->dimension) return (int)i;
  } else if (type == LUA_TUSERDATA) {
    const Product *product = check_handle_of(L, index, &involution_class, map);
    if (product->length != 1) raise_error(L, "a single involution is needed here, not a product");
    return product->indices[0];
  }
  return (int)check_integer(L, index, "the index of an involution", 0, map->dimension);
}

static Permutation permutation_of(const Product *product) {
  return (Permutation){product->indices, product->length, product->power};
}

Permutation check_permutation(lua_State *L, int index, const Map *map) {
  static const uint8_t indices[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  _Static_assert(MAP_MAX_DIMENSION < sizeof indices, "an index is missing");
  if (lua_type(L, index) == LUA_TUSERDATA)
    return permutation_of(check_handle_of(L, index, &involution_class, map));
  return (Permutation){&indices[check_involution_index(L, index, map)], 1, 1};
}

Dart permute_dart(lua_State *L, int index, const Map *map, Dart dart) {
  int whole = 0;
  const lua_Integer i = lua_type(L, index) == LUA_TNUMBER ? lua_tointegerx(L, index, &whole) : 0;
  if (whole != 0 && i >= 0 && i <= map->dimension) return map_alpha(map, (int)i, dart);
  if (!permutation_apply(map, check_permutation(L, index, map), &dart)) raise_engine_error(L);
  return dart;
}

Product *push_product(lua_State *L, int map_index, size_t length) {
  if (length > LONGEST_PRODUCT) {
    raise_error(L, "a product has at most %d involutions", LONGEST_PRODUCT);
  }
  Product *product = handle_new(L, map_index, &involution_class, sizeof *product + length, NO_DART);
  product->power = 1;
  product->length = length;
  return product;
}

int map_method_involutions(lua_State *L) {
  const int dimension = peek_map(L, 1)->dimension;
  luaL_checkstack(L, dimension + LUA_MINSTACK, NULL);
  for (int i = 0; i <= dimension; i++) {
    Product *product = push_product(L, 1, 1);
    product->indices[0] = (uint8_t)i;
  }
  return dimension + 1;
}

static const Product *check_product(lua_State *L, int index) {
  return check_handle(L, index, &involution_class);
}

static int field_index(lua_State *L) {
  const Product *self = check_product(L, 1);
  if (self->length == 1) {
    lua_pushinteger(L, self->indices[0]);
  } else {
    lua_pushnil(L);
  }
  return 1;
}

// Pushes the word of the product at index 1, or its reverse, raised to a power.
static int push_power(lua_State *L, bool reversed, uint64_t power) {
  const Product *self = check_product(L, 1);
  if (self->length < 2) power %= 2;
  Product *result = push_product(L, push_owner(L, 1), power > 0 ? self->length : 0);
  if (result->length > 1) result->power = power;
  for (size_t k = 0; k < result->length; k++)
    result->indices[k] = self->indices[reversed ? self->length - 1 - k : k];
  return 1;
}

static int method_inverse(lua_State *L) {
  return push_power(L, true, check_product(L, 1)->power);
}

_Noreturn static void refuse_power(lua_State *L) {
  raise_error(L, "the power of this permutation does not fit in 64 bits");
}

static int exponentiate(lua_State *L) {
  const Product *self = check_product(L, 1);
  const lua_Integer k =
      check_integer(L, 2, "the power of a permutation", LUA_MININTEGER, LUA_MAXINTEGER);
  uint64_t power = 0;
  if (__builtin_mul_overflow(self->power, k < 0 ? 0 - (uint64_t)k : (uint64_t)k, &power))
    refuse_power(L);
  return push_power(L, k < 0, power);
}

static int apply(lua_State *L) {
  const Map *map = *check_product(L, 1)->handle.map;
  const Dart image = permute_dart(L, 1, map, check_dart_of(L, 2, map));
  push_dart(L, push_owner(L, 1), image);
  return 1;
}

static bool same_word(const Product *a, const Product *b, bool reversed) {
  bool same = a->length == b->length;
  for (size_t k = 0; same && k < a->length; k++)
    same = a->indices[k] == b->indices[reversed ? b->length - 1 - k : k];
  return same;
}

// The number of involutions once the power is written out, or any number that is too high.
static size_t written_length(const Product *product) {
  return product->power > LONGEST_PRODUCT ? LONGEST_PRODUCT + 1 : product->length * product->power;
}

static int multiply(lua_State *L) {
  const Product *first = check_product(L, 1);
  const Product *second = check_handle_of(L, 2, &involution_class, *first->handle.map);
  const uint64_t a = first->power;
  const uint64_t b = second->power;
  if (a > 1 || b > 1) {
    if (same_word(first, second, true)) return push_power(L, a < b, a < b ? b - a : a - b);
    if (same_word(first, second, false)) {
      if (a + b < a) refuse_power(L);
      return push_power(L, false, a + b);
    }
  }
  if (first->length == 0 || second->length == 0) {
    lua_settop(L, first->length == 0 ? 2 : 1);
    return 1;
  }
  const size_t split = written_length(first);
  Product *both = push_product(L, push_owner(L, 1), split + written_length(second));
  for (size_t k = 0; k < split; k++) both->indices[k] = first->indices[k % first->length];
  for (size_t k = split; k < both->length; k++)
    both->indices[k] = second->indices[(k - split) % second->length];
  return 1;
}

// What is left of a product once equal neighbours cancel is u * r^repeats * u^-1, for the longest
// word u and the shortest word r. That form is unique, and needs no power to be written out.
typedef struct NormalForm {
  const uint8_t *indices; // u, and then r
  size_t prefix, root;    // their lengths
  __extension__ unsigned __int128 repeats;
} NormalForm;

// Pushes the memory that the result points into.
static NormalForm push_normal_form(lua_State *L, const Product *product) {
  luaL_Buffer buffer;
  uint8_t *word = (uint8_t *)luaL_buffinitsize(L, &buffer, product->length);
  size_t length = 0;
  for (size_t k = 0; k < product->length; k++) {
    if (length > 0 && word[length - 1] == product->indices[k]) {
      length--;
    } else {
      word[length++] = product->indices[k];
    }
  }
  luaL_pushresultsize(&buffer, length);
  NormalForm form = {(const uint8_t *)lua_tostring(L, -1), 0, 1, product->power};
  for (; length > 1 && form.indices[form.prefix] == form.indices[form.prefix + length - 1];
       length -= 2) {
    form.prefix++;
  }
  if (length == 0 || (length == 1 && product->power % 2 == 0))
    return (NormalForm){form.indices, 0, 0, 0};
  const uint8_t *core = form.indices + form.prefix;
  while (length % form.root != 0 || memcmp(core, core + form.root, length - form.root) != 0)
    form.root++;
  form.repeats = length == 1 ? 1 : form.repeats * (length / form.root);
  return form;
}

static int equals(lua_State *L) {
  const Product *first = object_test(L, 1, &involution_class);
  const Product *second = object_test(L, 2, &involution_class);
  if (first == NULL || second == NULL || first->handle.map != second->handle.map) return 0;
  const NormalForm a = push_normal_form(L, first);
  const NormalForm b = push_normal_form(L, second);
  lua_pushboolean(L, a.prefix == b.prefix && a.root == b.root && a.repeats == b.repeats &&
                         memcmp(a.indices, b.indices, a.prefix + a.root) == 0);
  return 1;
}

void add_permutation_text(luaL_Buffer *text, Permutation permutation) {
  if (permutation.length == 0) luaL_addstring(text, "identity");
  if (permutation.power > 1) luaL_addstring(text, "(");
  for (size_t k = 0; k < permutation.length; k++) {
    lua_pushfstring(text->L, "%sa%d", k > 0 ? " * " : "", permutation.indices[k]);
    luaL_addvalue(text);
  }
  if (permutation.power > 1) {
    push_format(text->L, ")^%" PRIu64, permutation.power);
    luaL_addvalue(text);
  }
}

static int describe(lua_State *L) {
  const Product *self = object_check(L, 1, &involution_class);
  luaL_Buffer text;
  luaL_buffinit(L, &text);
  luaL_addstring(&text, self->length == 1 ? "involution " : "permutation ");
  add_permutation_text(&text, permutation_of(self));
  luaL_pushresult(&text);
  return 1;
}

static const luaL_Reg fields[] = {{"index", field_index}, {"map", handle_field_map}, {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__call", apply},        {"__mul", multiply},
                                       {"__pow", exponentiate},  {"__eq", equals},
                                       {"__tostring", describe}, {NULL, NULL}};

static const luaL_Reg methods[] = {{"inverse", method_inverse}, {NULL, NULL}};

const Class involution_class = {.name = "Involution",
                                .fields = fields,
                                .methods = methods,
                                .metamethods = metamethods,
                                .user_values = 1};
