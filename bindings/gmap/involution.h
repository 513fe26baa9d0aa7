// Involutions and their products as Lua values.
#pragma once

#include "bindings/gmap/map.h"
#include "gmap/orbit.h"

// A word of involutions, raised to a power. A word of fewer than two involutions has the power 1.
typedef struct Product {
  Handle handle;
  uint64_t power;
  size_t length;
  uint8_t indices[]; // in the order applied
} Product;

// Pushes a product for the caller to fill in.
Product *push_product(lua_State *L, int map_index, size_t length);

// Takes an index, or a single involution of the map.
int check_involution_index(lua_State *L, int index, const Map *map);

// Takes an index, or any product of the map. The result points into the value at `index`, or into
// static memory.
Permutation check_permutation(lua_State *L, int index, const Map *map);

// The image of a dart under what check_permutation reads.
Dart permute_dart(lua_State *L, int index, const Map *map, Dart dart);

// Adds text such as "a0 * a1", "(a0 * a1)^3" or "identity".
void add_permutation_text(luaL_Buffer *text, Permutation permutation);
