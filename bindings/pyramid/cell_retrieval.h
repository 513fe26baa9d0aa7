// The methods of Cell that lead down a pyramid, to lower cells and to the image.
#pragma once

#include "partition/lattice.h"

#include <lua.h>

int cell_generalized(lua_State *L);
int cell_merged(lua_State *L);
int cell_became(lua_State *L);
int cell_surfels(lua_State *L);
int cell_linels(lua_State *L);
int cell_pointels(lua_State *L);
int cell_pointel(lua_State *L);
int cell_field_area(lua_State *L);

// Methods of Dart: along its edge, from its vertex.
int dart_linels(lua_State *L);
int dart_pointels(lua_State *L);

// Pushes the coordinates of a site, and returns how many they are.
int push_site(lua_State *L, const Lattice *lattice, Site site);
