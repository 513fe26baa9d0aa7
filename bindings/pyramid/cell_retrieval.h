// Follows a cell or a dart through a pyramid: to the cells of other levels, and down to the
// surfels, linels and pointels of the image.
#pragma once

#include "partition/lattice.h"

#include <lua.h>

// Pushes the coordinates of a site, and returns how many they are.
int push_site(lua_State *L, const Lattice *lattice, Site site);
