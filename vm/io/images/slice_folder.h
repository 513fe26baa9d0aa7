// A folder of TIFF or PNG slices as one volume.
#pragma once

#include "io/image_files.h"

bool is_folder(const char *path);

// Stacks the slices in natural order, "2" before "10". Only the first is opened now. An error gives
// the cause alone.
Image *slice_folder_open(const char *path, const ReadOptions *options);
