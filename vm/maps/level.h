// A level of a pyramid above its explicit map: that map, less some cells.
//
// A level stores only one bit for each dart of the explicit map, set if the dart is gone. Darts
// keep their numbers, and the involutions follow connecting walks (gmap/reduction.h).
#pragma once

#include "maps/explicit_image_map.h"

// The level that is left when the i-cells whose darts are in `removed` are taken from `below`, an
// explicit map or another level. It takes `removed`, even on failure, and fails if that is NULL.
ImageMap *level_new(ImageMap *below, Segmentation *segmentation, int i, uint64_t *removed);

// The levels that the kernels of maps/removal_kernels.h give.
ImageMap *level_without_needless_edges(ImageMap *below);
ImageMap *level_without_needless_vertices(ImageMap *below);

// The level without the (n-1)-cells that lie inside a region of a coarser segmentation.
ImageMap *level_without_inner_walls(ImageMap *below, Segmentation *coarser);

// Makes one level of two steps: the level below a new level leaves the chain of levels, though the
// new level still holds it and reads its bits. The absorbed level must itself be from this file.
void level_absorb_below(ImageMap *level);
