// Counts the cells of a map of an image without walking its orbits, which in a surfel map would
// visit 16 darts a surfel. The counts come from the bit planes, from the numbering of the darts,
// and from the Euler characteristic.
#pragma once

#include "maps/image_map.h"

// The CellCounter of every closed map of an image.
bool image_map_count(Map *map, int i, uint64_t *count);
