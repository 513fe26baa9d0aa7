// The boundaries of a map: finding them, copying them and closing them. A dart is i-free if alpha i
// leaves it in place, and the i-boundary of a map is made of its i-free darts.
#pragma once

#include "gmap/edit.h"

bool map_closed(const Map *map, int i, bool *closed);

// One dart of each connected part of the i-boundary.
bool map_boundaries(const Map *map, int i, IndexList *darts);

// The n-boundary, as an explicit map of one dimension less.
Map *map_boundary(const Map *map);

// Fills with a new i-cell the part of the i-boundary that holds `dart`, or for NO_DART every part.
bool plan_closure(Edit *edit, int i, Dart dart);
