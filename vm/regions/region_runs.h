// The voxels of one region, as runs along x.
#pragma once

#include "regions/segmentation.h"

// Lists the runs in scan order, each with its piece. For an image in memory this is a flood fill,
// whose time follows the size of the region and not that of the image.
bool region_runs(Segmentation *segmentation, RegionId region, Spans *runs);

// The slices that hold its voxels and those round them.
bool region_surroundings(Segmentation *segmentation, RegionId region, SliceRange *slices);
