// Dropping, exchanging and mirroring the axes of an image. Every voxel keeps its place in the
// world.
#pragma once

#include "image/image.h"

// The voxels whose coordinate along `axis` is `index`, as an image of one dimension less.
Image *image_slice(const Image *image, int axis, size_t index);

// Ends the message that refuses an image for having more than three dimensions.
#define MORE_AXES_ADVICE                                                                           \
  "; image:slice takes one frame, and `axes =` or --axes says what the axes of a file are"

// For work that takes at most three dimensions: whether image_squeeze would leave that few.
bool image_can_squeeze(const Image *image);

// An image of four or more dimensions without axes of length 1. They are dropped from the last on,
// until three are left; the third goes too if its length is 1.
Image *image_squeeze(const Image *image);

// One of the 48 ways to store the first three axes. Axis k of the result is axis `from[k]` of the
// input, reversed if `mirrored[k]`.
typedef struct AxisOrder {
  int from[3];
  bool mirrored[3];
} AxisOrder;

// The shape and the geometry that image_reorder would give, as an image without voxels.
Image image_reordered_layout(const Image *image, AxisOrder order);

// The result has the shape, the dimension and the geometry of `layout`. That of a lazy image is
// lazy if its slices stay slices, and else the whole image must fit in memory.
Image *image_reorder(const Image *image, AxisOrder order, const Image *layout);
