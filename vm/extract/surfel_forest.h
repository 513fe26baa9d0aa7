// Joins the surfels of each face into a disc, by removing linels between two walls.
//
// Taken in scan order, such a linel goes if its two walls are not yet joined. The removed linels
// are thus a spanning forest of the graph of the surfels, and a face that is a tree of squares is a
// disc. This is the removal of edges in Grasset-Simon and Damiand, "Generalized Map Pyramid for
// Multi-level 3D Image Segmentation", section 3.2, done on bit planes.
#pragma once

#include "partition/block.h"

// Zero all but `flat` to start.
typedef struct Forest {
  bool flat;       // only coplanar surfels join
  uint32_t *front; // a union-find over the surfels across x and y of the last layer so far
} Forest;

// Fills empty planes with the linels that are left in a block. The blocks must come in order.
bool forest_cut(Forest *forest, const Block *block, Planes *kept);

void forest_free(Forest *forest);
