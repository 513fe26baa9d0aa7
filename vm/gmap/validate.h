// Whether a map meets the definition of a G-map, and whether it is orientable.
#pragma once

#include "gmap/map.h"

// Checks the definition of a G-map, and says at which dart it fails.
bool map_validate(const Map *map);
bool dart_validate(const Map *map, Dart dart);

// Sets `half` to new bits for the darts that have the same orientation as the least dart of their
// component, or to NULL if the map is not orientable.
bool map_orient(const Map *map, uint64_t **half);

bool map_orientable(const Map *map, bool *orientable);
