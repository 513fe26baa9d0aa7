// How far a segmentation is from another, from the overlaps of their labels.
#pragma once

#include "image/image.h"

typedef struct Comparison {
  uint64_t voxels;          // that were compared
  double split, merge;      // the conditional entropies H(a | b) and H(b | a), in bits
  double precision, recall; // of the pairs of voxels that `a` puts together, against `b`
  double rand_error;        // 1 minus the harmonic mean of those two
  // Objects are the labels of an image. Two match if they share more than half of their union.
  uint64_t objects[2], matches; // in `a` and in `b`; and the pairs
} Comparison;

typedef struct LabelList {
  const PixelValue *labels;
  size_t count;
} LabelList;

typedef struct CompareOptions {
  LabelList ignored;       // a voxel is left out where either image has one of these
  LabelList unlabelled;    // or where `b` has one of these, which in `a` mark voxels of no object
  LabelList background[2]; // in `a` and in `b`: their voxels are compared, but are no object
} CompareOptions;

bool image_compare(const Image *a, const Image *b, const CompareOptions *options,
                   Comparison *result);
