// The reduction that made the implicit maps of 4 or more dimensions in files of format version 1.
// Such a file holds only the labels, and names cells by their darts, so this must keep its result
// dart for dart. Nothing but loading reaches it.
#pragma once

#include "maps/grid_map.h"

// Removes i-cells from a map whose higher cells are done.
bool version_1_reduce(GridMap *grid, int i);
