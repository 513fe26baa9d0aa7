// The segmentations of a pyramid on a map. They are those of regions/segmentation.h, with the
// n-cells of the map in the place of voxels, and its (n-1)-cells in the place of surfels: each
// n-cell is a piece of size 1, labelled by its least dart. The outside lies beyond the boundary.
// Their partition has no lattice, so nothing that needs voxels may be asked of them.
#pragma once

#include "maps/image_map.h"

// The finest segmentation, still without its contacts. `cells` lists the n-cells. `values` has a
// value for each of them in the first channel, then in the second, and so on; or it is NULL.
Segmentation *cell_segmentation_new(const IndexList *cells, const Image *values);

// Gives a level's new segmentation the contacts that the level's own (n-1)-cells make. Those that
// the level below has too keep the size that they have there.
bool level_find_contacts(ImageMap *level);

// Gives a new segmentation the contacts that follow from those of a finer one.
bool segmentation_inherit_contacts(Segmentation *coarse, const Segmentation *fine);
