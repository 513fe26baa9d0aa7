// Edits that keep the Lua side of a map up to date: its attributes, and the handles of its cells.
#pragma once

#include "gmap/remove.h"

#include <lua.h>

// Removes or contracts the i-cells of these darts, one at a time, from the map at `map_index`.
void reduce_cells(lua_State *L, int map_index, Reducing how, int i, const IndexList *darts);
