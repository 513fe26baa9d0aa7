// Work on a single cell of a map, in time that follows the cell's size and not the map's.
#pragma once

#include "gmap/map.h"

// The orbit of `dart` under alpha 0 to alpha `dimension`, as an explicit map of that dimension. It
// is the boundary of a cell of the next dimension, before any gluing.
Map *map_copy_orbit(const Map *map, int dimension, Dart dart);

// Whether the darts of the i-cell can take signs that the involutions below i change and those
// above i keep. For i one above the dimension, the cell is a component.
bool cell_orientable(const Map *map, int i, Dart dart, bool *orientable);
