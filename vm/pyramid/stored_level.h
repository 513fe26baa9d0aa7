// A level of a pyramid that stores its involutions. It can be of any dimension, and be made by any
// kernel, which the levels of maps/level.h cannot; but it takes 4 n + 16 bytes for each dart.
//
// Darts keep their numbers from level to level, so each dart is its own origin. A level records the
// fate of each dart that it drops from the level below: image_map_fate gives the dimension of its
// cell, and the `how` of the level tells whether that cell was removed or contracted.
#pragma once

#include "gmap/kernel.h"
#include "maps/image_map.h"

// Level 0 of a pyramid on a map: a copy with the same dart numbers, whose regions are its n-cells.
// `values` is as for cell_segmentation_new.
ImageMap *stored_level_of_map(const Map *map, const Image *values);

// The level without the cells of a valid kernel of `below`.
ImageMap *stored_level_without_kernel(ImageMap *below, Segmentation *segmentation,
                                      const Kernel *kernel);

// The level without the needless cells (needless_cells.h) of the `dimensions`, the highest first.
// An (n-1)-cell can only go if it lies inside a region. In the map of an image, all such cells go.
ImageMap *stored_level_simplified(ImageMap *below, Segmentation *segmentation,
                                  Involutions dimensions);
