// Joins the surfels of each face into a tree, by removing linels between two walls.
#pragma once

#include "partition/block.h"

// Zero all but `flat` to start.
typedef struct Forest {
  bool flat;       // only coplanar surfels join
  uint32_t *front; // a union-find over the upright surfels of the last layer so far
} Forest;

// Fills empty planes with the linels that are left in a block. The blocks must come in order. Of
// the linels in scan order, each one goes that joins two trees, so every face of the result is a
// disc.
bool forest_cut(Forest *forest, const Block *block, Planes *kept);

void forest_free(Forest *forest);
