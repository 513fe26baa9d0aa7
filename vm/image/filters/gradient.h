// The magnitude of the gradient, by derivatives of a Gaussian.
#pragma once

#include "image/image.h"

// A float32 image, in values per physical length. `sigmas` has one entry for each axis, in voxels.
// The kernel reaches four sigmas, and the image is mirrored at its sides. Along an axis where the
// kernel would reach no neighbour, the derivative is the central difference, and the one-sided
// difference at the ends. The voxels must be finite. The result is lazy if the image is.
Image *image_gradient(const Image *image, const double *sigmas);
