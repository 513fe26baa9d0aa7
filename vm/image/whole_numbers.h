// Checking that voxels are whole numbers. Labels must be, even in an image of floats.
#pragma once

#include "image/image.h"

// The index of the first voxel that is not a whole number, or the size if there is none.
size_t image_first_fraction(const Image *image);

// Fails at the first voxel that cannot be a label.
bool image_check_labels(const Image *labels);
