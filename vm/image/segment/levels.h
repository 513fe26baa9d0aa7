// Voxels of every pixel type as one integer type, so that an algorithm that only compares voxels is
// written once. The *level* of a voxel is a number that orders as its value does. Equal values,
// such as 0.0 and -0.0, have equal levels. NaN has no meaningful level.
#pragma once

#include "image/image.h"

typedef int64_t VoxelLevel;

#define LEVEL_BOTTOM INT64_MIN
#define LEVEL_TOP INT64_MAX

// Reads `count` voxels from `first` on, of an image in memory.
void levels_read(const Image *image, size_t first, size_t count, VoxelLevel *levels);

static inline VoxelLevel level_of_zero(PixelType type) {
  return type == PIXEL_UINT64 ? LEVEL_BOTTOM : 0;
}

PixelValue level_value(PixelType type, VoxelLevel level);

// Fails at the first NaN, with a message that starts with `what` and ends with `advice`. If
// `inside` is not NULL, only the voxels count where it is not 0.
bool levels_check(const Image *image, const uint8_t *inside, const char *what, const char *advice);
