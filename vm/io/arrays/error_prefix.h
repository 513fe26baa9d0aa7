// Naming a file in the errors of an image, also in those that come later, when a lazy image's
// voxels are read.
#pragma once

#include "image/image.h"

// Takes over `image`, and gives one whose errors start with "PREFIX 'PATH': ". If `image` is NULL,
// that is put before the current error. A `slab` above 0 sets the slices to read at once, and makes
// even an image in memory lazy. `prefix` must outlive the image.
Image *image_prefix_errors(Image *image, const char *prefix, const char *path, size_t slab);
