// Pyramids as Lua values.
#pragma once

#include "pyramid/pyramid.h"

#include <lua.h>

typedef struct PyramidObject {
  Pyramid pyramid;
  bool busy; // in a transaction
} PyramidObject;

Pyramid *check_pyramid(lua_State *L, int index);

// As check_pyramid, but the levels may be deferred: see peek_regions.
Pyramid *peek_pyramid(lua_State *L, int index);

// Pushes a pyramid without levels.
Pyramid *push_empty_pyramid(lua_State *L);

// The key under which the family of a pyramid lists the Images of its grey channels.
#define GREY_IMAGES "grey"
