// What a Map of an image adds: its regions, and its links to other levels.
#pragma once

#include <lua.h>

int map_field_whole_grid(lua_State *L);
int map_field_level(lua_State *L);
int map_field_outside(lua_State *L);
int map_field_shape(lua_State *L);
