// Follows a cell or a dart through a pyramid: to the cells of other levels, and down to the
// surfels, linels and pointels of the image.
#pragma once

#include "partition/lattice.h"
#include "pyramid/descent.h"

#include <lua.h>

// Reads the level that is argument 2, and leaves two values on the stack: the handle that is
// argument 1, and that level below the handle's map. Level 0 of a kernel's result is its source.
void keep_lower_map(lua_State *L);

// The descent from the map of the handle at index 1 to the map at index 2, as keep_lower_map left
// them. It pushes values that keep the steps alive.
Descent push_descent_of_handle(lua_State *L);

// Pushes the coordinates of a site, and returns how many they are.
int push_site(lua_State *L, const Lattice *lattice, Site site);
