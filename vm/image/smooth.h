// Gaussian smoothing.
#pragma once

#include "image/image.h"

enum { SMOOTH_MAX_SIGMA = 1000 };

// A float32 image. `sigmas` has one entry for each axis, in voxels; 0 leaves that axis alone. The
// kernel reaches four sigmas, and the image is mirrored at its sides. The voxels must be finite.
// The result is lazy if the image is.
Image *image_smooth(const Image *image, const double *sigmas);
