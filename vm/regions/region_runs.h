// The voxels of one region, as runs along x.
#pragma once

#include "regions/segmentation.h"

typedef struct Span {
  Site first, end;
} Span;

typedef VECTOR(Span) Spans;

// Lists the runs in scan order. For an image in memory this is a flood fill, whose time follows the
// size of the region and not that of the image.
bool region_runs(Segmentation *segmentation, RegionId region, Spans *runs);
