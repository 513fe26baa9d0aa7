// Reading the layout of a TIFF stack from the description of its first page, as ImageJ, OME or
// tifffile write it.
#pragma once

#include "io/images/tiff_layout.h"

// Fills in `layout` for a file of so many `pages`. `page` describes the current page, which is the
// first of the image. `series` counts from 0.
bool tiff_read_description(TiffLayout *layout, const char *description, TIFF *tiff,
                           const TiffPage *page, size_t pages, size_t series);
