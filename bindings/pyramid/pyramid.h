// Pyramids as Lua values.
#pragma once

#include "pyramid/pyramid.h"

#include <lua.h>

typedef struct PyramidObject {
  Pyramid pyramid;
  bool busy; // in a transaction
} PyramidObject;

Pyramid *check_pyramid(lua_State *L, int index);
