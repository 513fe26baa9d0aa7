// One Zarr v2 array: its metadata, in the file .zarray, and its chunks, a file for each.
#pragma once

#include "io/stores/chunked_array.h"
#include "io/stores/json_file.h"

// Reads a list of lengths from a .zarray, and gives their number or fails with -1.
int zarr_lengths(const cJSON *metadata, const char *key, size_t lengths[ARRAY_MAX_RANK]);

// The name of a chunk's file.
IndexText zarr_chunk_name(int rank, const size_t *place, char separator);

// `folder` is absolute, and has a .zarray.
Image *zarr_array_open(const char *folder, const ReadOptions *options);
