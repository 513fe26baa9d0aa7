// Sorts the darts of a map into classes by what surrounds them (colour refinement), so that the
// search for an isomorphism has few darts to try.
#pragma once

#include "gmap/map.h"

// Gives an array with the class of each dart. The darts must be numbered without gaps. An
// isomorphism between two components keeps the classes, and each involution takes a class to a
// class.
uint32_t *map_dart_classes(const Map *map);
