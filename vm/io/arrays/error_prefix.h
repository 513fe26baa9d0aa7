// Errors that name a file, also those that come when its voxels are read later.
#pragma once

#include "image/image.h"

// Puts "WORDS 'PATH': " before the errors of the image's source, or before the present error if
// `image` is NULL. Takes over `image`. A `slab` above 0 gives even an image in memory a source.
Image *image_prefix_errors(Image *image, const char *prefix, const char *path, size_t slab);
