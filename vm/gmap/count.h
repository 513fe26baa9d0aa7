// Counting orbits.
#pragma once

#include "gmap/map.h"

// A new union-find over the darts of an explicit map, whose sets are the orbits. `count` gets their
// number.
uint32_t *map_orbit_sets(const Map *map, Involutions involutions, uint64_t *count);

bool map_count_orbits(const Map *map, Involutions involutions, uint64_t *count);

// The number of i-cells, or of components for i one above the dimension.
bool map_count(Map *map, int i, uint64_t *count);
