// Counting orbits.
#pragma once

#include "gmap/map.h"

bool map_count_orbits(const Map *map, Involutions involutions, uint64_t *count);

// The number of i-cells, or of components for i one above the dimension.
bool map_count(Map *map, int i, uint64_t *count);
