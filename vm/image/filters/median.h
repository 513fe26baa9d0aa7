// The median filter.
#pragma once

#include "image/image.h"

// The median of the ball round each voxel (image/filters/ball.h), in the type of the image. The
// image is mirrored at its sides, so a ball always has the same odd number of voxels. NaN is
// refused. The result is lazy if the image is.
Image *image_median(const Image *image, double radius);
