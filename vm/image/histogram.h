// The distribution of an image's values, for any pixel type and any range.
#pragma once

#include "image/image.h"

enum { HISTOGRAM_MAX_BINS = 1 << 16 };

typedef struct Bin {
  PixelValue least, mean;
  size_t count;
} Bin;

// The bins rise, and none is empty.
typedef struct Histogram {
  Bin *bins;
  size_t count;
} Histogram;

// One bin for each value, if that makes at most HISTOGRAM_MAX_BINS. Otherwise bins widen with their
// distance from a typical value, so that no outlier can squeeze the rest into a few of them.
// `check` sees each voxel before it is counted, and must refuse those that are not finite.
typedef bool VoxelCheck(const Image *view);
bool histogram_of(const Image *image, VoxelCheck *check, Histogram *histogram);
void histogram_free(Histogram *histogram);
