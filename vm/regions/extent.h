// Where regions lie. The *extent* of a region along an axis gives its bounding box and its centroid
// there. An array of extents has those of region 0 along each axis, then those of region 1, and so
// on.
#pragma once

#include "base/wide.h"
#include "partition/partition.h"

// Along one axis, in voxels.
typedef struct Extent {
  int64_t low, high;
  Uint128 sum; // of the coordinates of its voxels
} Extent;

// The extents of regions that have no voxels yet.
Extent *extents_new(size_t regions, int dimension);

// The extents of the voxels of all the spans together, one for each axis.
void extents_of_spans(Extent *extents, const Lattice *lattice, const Spans *spans);

typedef struct Extents {
  VECTOR(Extent) list;
  int dimension;
} Extents;

// Its findings are Extents.
extern const Collector extent_collector;

// Adds each of `count` parts to the region that `owners` gives it.
void extents_add_parts(Extent *extents, const Extent *parts, const RegionId *owners, size_t count,
                       int dimension);
