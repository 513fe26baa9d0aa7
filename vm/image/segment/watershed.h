// The watershed by flooding from markers, without dams, over neighbours across faces.
//
// Water rises from the markers, and a voxel takes the label of the first of its neighbours to be
// flooded. That needs no queue of voxels. Fill each hollow without a marker up to the level at
// which the flood spills into it: the first neighbour to be flooded is then simply the lowest. So:
//
//   1. each voxel steps to its lowest neighbour, which gives a basin for each minimum (descent.h);
//   2. the graph of those basins gives the level to which each one fills (flooding.h);
//   3. each voxel steps to its lowest neighbour on the filled relief, and plateaus, such as the
//      filled hollows, are shared among their exits (plateaus.h).
//
// If every minimum is a marker, nothing fills, and only the third step is needed.
#pragma once

#include "image/image.h"

typedef struct WatershedOptions {
  const Image *seeds; // the markers are its voxels that are not 0; or NULL
  // Without seeds, the markers are the minima from which every path to a lower voxel climbs at
  // least `depth`.
  double depth;
  bool joins_equal_minima; // of equally low minima that a lesser climb joins, only the first counts
  const Image *mask;       // only its voxels that are not 0 are flooded; or NULL
} WatershedOptions;

// The labels of the seeds, in their type; or else uint32 labels from 1, in the order of the
// minima's first voxels. A voxel that no flood reaches is 0. All images are in memory, and of one
// shape.
Image *image_watershed(const Image *image, const WatershedOptions *options);
