// The bytes of a voxel as an integer, for hashing and for quick tests of equality.
#pragma once

#include "image/image.h"

#include <string.h>

// `width` is the size of the image's type. Copies of a fixed size become single loads.
static inline uint64_t voxel_bits(const Image *image, size_t width, size_t index) {
  const char *voxel = (const char *)image->data + index * width;
  uint64_t bits = 0;
  switch (width) {
  case 1: memcpy(&bits, voxel, 1); break;
  case 2: memcpy(&bits, voxel, 2); break;
  case 4: memcpy(&bits, voxel, 4); break;
  default: memcpy(&bits, voxel, 8); break;
  }
  return bits;
}
