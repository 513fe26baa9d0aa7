// Morphology of a *mask*: the voxels of an image that are not 0. Each result is a uint8 image of 0
// and 1. NaN is refused.
#pragma once

#include "image/image.h"

typedef enum Morphology { ERODE, DILATE, OPEN, CLOSE } Morphology;

// With the ball of image/filters/ball.h. Only voxels of the image count, so the border neither
// erodes nor dilates. The result is lazy if the image is.
Image *image_morphology(const Image *image, Morphology which, double radius);

// Adds to the mask the zeros from which no path of zeros across faces leads to the image's border.
// The image is in memory.
Image *image_fill_holes(const Image *image);
