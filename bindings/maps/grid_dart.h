// Darts of maps of images as darts of the grid, in the terms of the implicit nGmaps paper.
#pragma once

#include <lua.h>

int dart_field_voxel(lua_State *L);
int dart_field_number(lua_State *L);
int dart_field_description(lua_State *L);
