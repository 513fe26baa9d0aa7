// Edits, as the Lua methods make them: with the attributes' hooks, and keeping cells' handles.
#pragma once

#include "gmap/remove.h"

#include <lua.h>

// Removes or contracts the i-cells of these darts, one at a time, from the map at `map_index`.
void reduce_cells(lua_State *L, int map_index, Reducing how, int i, const IndexList *darts);
