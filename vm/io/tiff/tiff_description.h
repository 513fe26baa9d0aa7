// Reading the layout of a TIFF stack from its first page: from the description, as ImageJ, OME or
// tifffile write it, or else from the tags.
#pragma once

#include "io/tiff/tiff_layout.h"

bool tiff_is_imagej(const char *description);

// The number after "key=" in an ImageJ description.
double tiff_imagej_number(const char *description, const char *key, double otherwise);

// Fills in `layout`. Its planes are fewer than the pages if further series follow.
bool tiff_read_description(TiffLayout *layout, const TiffHeader *header);
