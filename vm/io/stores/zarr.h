// Reading Zarr v2 folders, with the metadata of OME-NGFF 0.1 to 0.4. This module finds the array
// that a path means, and zarr_array.h opens it.
#pragma once

#include "io/arrays/read_options.h"

// Whether the path is a store, or leads into one as "x.zarr/0" and "x.zarr:/0" do.
bool zarr_claims(const char *path, const ReadOptions *options);

// An error gives the cause alone.
Image *zarr_open(const char *path, const ReadOptions *options);
