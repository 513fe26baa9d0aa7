// Involutions and their products as Lua values.
#pragma once

#include "bindings/gmap/map.h"

typedef struct Product {
  Handle handle;
  size_t length;
  uint8_t indices[]; // in the order applied
} Product;

// Pushes a product for the caller to fill in.
Product *push_product(lua_State *L, int map_index, size_t length);

// Takes an index, or a single involution of the map.
int check_involution_index(lua_State *L, int index, const Map *map);

// Adds text such as "a0 * a1".
void add_product_text(luaL_Buffer *text, const uint8_t *indices, size_t length);
