// Edits that keep the Lua side of a map up to date: its attributes, and the handles of its cells.
#pragma once

#include "gmap/kernel.h"

#include <lua.h>

// Removes or contracts cells of a kernel, one at a time, from the map at `map_index`, which is the
// kernel's map or a copy. `cells` has a dart of each cell in the kernel's map, and `darts` has the
// same darts in the map that is edited.
void reduce_cells(lua_State *L, int map_index, const Kernel *kernel, const IndexList *cells,
                  const IndexList *darts);
