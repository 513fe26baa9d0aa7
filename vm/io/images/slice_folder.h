// A folder of TIFF or PNG slices as one volume.
#pragma once

#include "io/arrays/read_options.h"

// Stacks the slices in natural order, "2" before "10". Only the first is opened now. An error gives
// the cause alone.
Image *slice_folder_open(const char *path, const ReadOptions *options);
