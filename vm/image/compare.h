// How far a segmentation is from another, from the overlaps of their labels.
#pragma once

#include "image/image.h"

typedef struct Comparison {
  uint64_t voxels;          // that were compared
  double split, merge;      // the conditional entropies H(a | b) and H(b | a), in bits
  double precision, recall; // of the pairs of voxels that `a` puts together, against `b`
  double rand_error;        // 1 minus the harmonic mean of those two
} Comparison;

// A voxel is left out where either image has one of the `ignored` labels.
bool image_compare(const Image *a, const Image *b, const PixelValue *ignored, size_t count,
                   Comparison *result);
