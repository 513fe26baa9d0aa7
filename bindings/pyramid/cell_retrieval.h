// The methods of Cell that lead down a pyramid, to lower cells and to the image.
#pragma once

#include "partition/lattice.h"

#include <lua.h>

// Pushes the coordinates of a site, and returns how many they are.
int push_site(lua_State *L, const Lattice *lattice, Site site);
