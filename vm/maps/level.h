// A level above the skeleton. It stores one bit for each dart of the skeleton, and computes its
// involutions by connecting walks. Darts keep the numbers that they have in the skeleton.
#pragma once

#include "maps/explicit_image_map.h"

// The level that is left when the i-cells whose darts are in `removed` are taken from `below`, a
// skeleton or another such level. It takes `removed`, even on failure; NULL there is a failure.
ImageMap *level_new(ImageMap *below, Segmentation *segmentation, int i, uint64_t *removed);

// The levels that the kernels of maps/removal_kernels.h give.
ImageMap *level_without_needless_edges(ImageMap *below);
ImageMap *level_without_needless_vertices(ImageMap *below);

// The darts of the (n-1)-cells of a level that lie inside a region of a coarser segmentation.
uint64_t *level_inner_walls(const ImageMap *level, const Segmentation *coarser);
