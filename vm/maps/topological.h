// The levels of the topological map of a 2D or 3D image.
#pragma once

#include "maps/image_map.h"

// 3 in 2D, and 5 in 3D.
int topological_top_level(int dimension);

// 2 in 2D, and 3 in 3D.
int topological_border_level(int dimension);

// Of the options, it takes the outside and `measures`.
ImageMap *topological_map_new(const Image *labels, int level, PartitionOptions options);
