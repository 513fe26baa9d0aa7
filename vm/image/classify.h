// Sorting voxels into classes by value. NaN and infinite voxels are refused.
#pragma once

#include "image/image.h"

enum { OTSU_MAX_CLASSES = 256, CLASSIFY_MAX_THRESHOLDS = UINT16_MAX };

// A voxel's class is the number of thresholds that are at most its value: uint8, or uint16 for
// more than 255 thresholds. The result is lazy if the image is.
Image *image_classify(const Image *image, const PixelValue *thresholds, size_t count);

// Multi-level Otsu: the thresholds that leave the least squared error within the classes. Each is
// the least value of its class. There are `classes` - 1, or fewer if the image has too few values.
bool image_otsu(const Image *image, size_t classes, PixelValue *thresholds, size_t *count);
