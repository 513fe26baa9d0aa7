// Zarr v2 folders, with the metadata of OME-NGFF 0.1 to 0.4.
#pragma once

#include "io/image_files.h"

// Whether the path is a store, or leads into one as "x.zarr/0" and "x.zarr:/0" do.
bool zarr_claims(const char *path, const ReadOptions *options);

// An error gives the cause alone.
Image *zarr_open(const char *path, const ReadOptions *options);

// Whether the path, or a folder on the way to it, ends in ".zarr".
bool zarr_named(const char *path);

bool zarr_write(const char *path, const Image *image);
