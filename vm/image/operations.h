// Cropping, thresholding, converting and comparing images. Each resulting image is new, and keeps
// its place in the world. The result for a lazy image is lazy too, so an error about a voxel comes
// only when that voxel is read.
#pragma once

#include "image/image.h"

// `from` and `shape` have an entry for each dimension.
Image *image_crop(const Image *image, const size_t *from, const size_t *shape);

// A uint8 image: 1 where low <= value <= high, and 0 elsewhere, at NaN too.
Image *image_threshold(const Image *image, PixelValue low, PixelValue high);

// Fails at the first voxel that the type cannot hold. Float types round.
Image *image_convert(const Image *image, PixelType type);

// slope * value + intercept, in the narrowest type that keeps the values apart: an integer type
// where all three are whole.
Image *image_rescale(const Image *image, double slope, double intercept);

// The same shape and the same numbers, whatever the types and geometry. NaN equals NaN.
bool image_match(const Image *a, const Image *b, bool *equal);

// The least and greatest voxels, NaN aside. Both are NaN if there is nothing else.
bool image_range(const Image *image, PixelValue *low, PixelValue *high);

// Widens the range from `low` to `high` to hold the voxels of an image in memory. An empty range
// has NaN at both ends.
void image_widen_range(const Image *image, PixelValue *low, PixelValue *high);
