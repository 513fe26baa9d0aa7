// The image formats that are known by the start of a file.
#pragma once

#include "io/image_files.h"

extern const ImageFormat metaimage_format, mrc_format, nifti_format, npy_format, nrrd_format,
    png_format, tiff_format;

// The writers that have a file of their own.
bool nrrd_write(const char *path, const Image *image);
// An ImageJ stack. BigTIFF where it passes 4 GB, or the name ends in ".btf" or ".tf8".
bool tiff_write(const char *path, const Image *image);

// One image of an OME-TIFF file that has several, named as "file.ome.tif:0". `options` is not used
// to claim a path.
bool tiff_series_claims(const char *path, const ReadOptions *options);
Image *tiff_series_open(const char *path, const ReadOptions *options);
