// The reduction of the surfel map in any dimension, a cell at a time and not a dart at a time.
//
// While the i-cells are removed, each (i+1)-cell is still a cube of the grid. So all candidates
// (merging.h) have one shape, and one dart of a sheet (maps/grid_map.h) stands for the whole sheet.
#pragma once

#include "maps/grid_map.h"

// Removes i-cells from a map whose higher cells are done, and lists those that are left.
bool grid_cells_reduce(GridMap *grid, int i);
