// TIFF and BigTIFF stacks, plain or described by ImageJ, OME or tifffile.
#pragma once

#include "io/images/image_format.h"

// Its `read` gives no warnings if the path is NULL.
extern const ImageFormat tiff_format;

// Whether the path names one image of an OME-TIFF file that has several, as "file.ome.tif:0" does.
// `options` is not used.
bool tiff_series_claims(const char *path, const ReadOptions *options);
Image *tiff_series_open(const char *path, const ReadOptions *options);
