// The home of the class Involution, whose objects are also the products of involutions.
#include "bindings/gmap/involution.h"

#include "bindings/core/arguments.h"
#include "bindings/gmap/exports.h"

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

Product *push_product(lua_State *L, int map_index, size_t length) {
  if (length > LONGEST_PRODUCT) {
    raise_error(L, "a product has at most %d involutions", LONGEST_PRODUCT);
  }
  Product *product = handle_new(L, map_index, &involution_class, sizeof *product + length, NO_DART);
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

static int method_inverse(lua_State *L) {
  const Product *self = check_product(L, 1);
  Product *inverse = push_product(L, push_owner(L, 1), self->length);
  for (size_t k = 0; k < self->length; k++)
    inverse->indices[k] = self->indices[self->length - 1 - k];
  return 1;
}

static int apply(lua_State *L) {
  const Product *self = check_product(L, 1);
  const Map *map = *self->handle.map;
  Dart dart = check_dart_of(L, 2, map);
  for (size_t k = 0; k < self->length; k++) dart = map_alpha(map, self->indices[k], dart);
  push_dart(L, push_owner(L, 1), dart);
  return 1;
}

static int multiply(lua_State *L) {
  const Product *first = check_product(L, 1);
  const Product *second = check_handle_of(L, 2, &involution_class, *first->handle.map);
  Product *both = push_product(L, push_owner(L, 1), first->length + second->length);
  memcpy(both->indices, first->indices, first->length);
  memcpy(both->indices + first->length, second->indices, second->length);
  return 1;
}

static int equals(lua_State *L) {
  const Product *a = object_test(L, 1, &involution_class);
  const Product *b = object_test(L, 2, &involution_class);
  lua_pushboolean(L, a != NULL && b != NULL && a->handle.map == b->handle.map &&
                         a->length == b->length && memcmp(a->indices, b->indices, a->length) == 0);
  return 1;
}

void add_product_text(luaL_Buffer *text, const uint8_t *indices, size_t length) {
  for (size_t k = 0; k < length; k++) {
    lua_pushfstring(text->L, "%sa%d", k > 0 ? " * " : "", indices[k]);
    luaL_addvalue(text);
  }
}

static int describe(lua_State *L) {
  const Product *self = object_check(L, 1, &involution_class);
  luaL_Buffer text;
  luaL_buffinit(L, &text);
  luaL_addstring(&text, self->length == 1 ? "involution " : "permutation ");
  add_product_text(&text, self->indices, self->length);
  luaL_pushresult(&text);
  return 1;
}

static const luaL_Reg fields[] = {{"index", field_index}, {"map", handle_field_map}, {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__call", apply},
                                       {"__mul", multiply},
                                       {"__eq", equals},
                                       {"__tostring", describe},
                                       {NULL, NULL}};

static const luaL_Reg methods[] = {{"inverse", method_inverse}, {NULL, NULL}};

const Class involution_class = {.name = "Involution",
                                .fields = fields,
                                .methods = methods,
                                .metamethods = metamethods,
                                .user_values = 1};
