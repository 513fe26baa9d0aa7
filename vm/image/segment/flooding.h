// How high the water stands in each basin when the flood from the markers reaches it.
//
// A *pass* between two basins is a pair of neighbouring voxels, one in each, and is as high as the
// higher voxel. The *flood level* of a basin is the least height that a path from a marker to the
// basin's lowest voxel must climb to. The best paths run along a minimum spanning forest of the
// passes. Each thread finds that forest for a slab, and Kruskal's method joins the results.
#pragma once

#include "image/segment/descent.h"

typedef struct Flooding {
  const Relief *relief;
  const uint32_t *basins; // of each voxel, from 1 to `count`; 0 outside the mask
  size_t count;
  const uint32_t *bottoms; // for each basin, one of its lowest voxels
  // The marker is this basin, which holds all seeds. If it is 0, the markers are the minima that
  // are deep enough, by the next two fields (see watershed.h).
  uint32_t seeded;
  double depth;
  bool joins_equal_minima;
} Flooding;

// A new array with the flood level of each basin. It has LEVEL_TOP for basin 0, and for the basins
// that no flood reaches.
VoxelLevel *flooding_find_levels(const Flooding *flooding);
