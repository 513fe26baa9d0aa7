// The voxels of one region.
#pragma once

#include "regions/segmentation.h"

typedef struct Span {
  Site first, end;
} Span;

typedef VECTOR(Span) Spans;

// Its runs, in scan order. In memory, the time follows their number.
bool region_runs(Segmentation *segmentation, RegionId region, Spans *runs);
