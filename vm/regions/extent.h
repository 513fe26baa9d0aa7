// Where regions lie. Lists of extents have one for each axis of each region.
#pragma once

#include "base/wide.h"
#include "partition/block.h"

// Along one axis, in voxels.
typedef struct Extent {
  int64_t low, high;
  Uint128 sum; // of the coordinates of its voxels
} Extent;

// Of no voxels yet.
Extent *extents_new(size_t regions, int dimension);

// Adds the block's own voxels to their regions.
void extents_add_block(Extent *extents, const Block *block);

// Adds each of `count` parts to the region that `owners` gives it.
void extents_add_parts(Extent *extents, const Extent *parts, const RegionId *owners, size_t count,
                       int dimension);
