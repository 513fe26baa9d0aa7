// ImageJ's calibration: a function from stored values to real ones, which the description gives.
// ImageJ stores signed 16-bit images in this way, as unsigned values minus 32768.
#pragma once

#include "image/image.h"

// Sets `table` to a 1D image with the real value of each stored one, from the least stored value
// on, or to NULL if the values stand as they are. Its type is never narrower than `stored`.
bool tiff_calibration_read(const char *description, PixelType stored, Image **table);

// Replaces `count` stored values by real ones, in place. There must be room for the wider type.
void tiff_calibrate(const Image *table, PixelType stored, void *pixels, size_t count);
