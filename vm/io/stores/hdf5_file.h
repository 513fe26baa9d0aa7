// HDF5 datasets, named as "file.h5:/group/dataset".
#pragma once

#include "io/image_files.h"

// A file that is named without a dataset.
extern const ImageFormat hdf5_format;

// Whether the path names a dataset. `options` is not used.
bool hdf5_claims(const char *path, const ReadOptions *options);

// These take a path of either kind. An error in opening gives the cause alone.
Image *hdf5_open(const char *path, const ReadOptions *options);
bool hdf5_write(const char *path, const Image *image);
