// The fields of Region that tell where it lies.
#pragma once

#include <lua.h>

int region_field_box(lua_State *L);
int region_field_centroid(lua_State *L);
int region_field_position(lua_State *L);
