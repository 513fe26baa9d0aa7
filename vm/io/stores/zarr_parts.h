// What the files of the Zarr reader and writer share.
#pragma once

#include "io/stores/chunked.h"

#include <limits.h>

// Whether the folder has an entry of that name.
bool zarr_has(const char *folder, const char *name);

// The path without a colon after the store's name, or slashes at its end.
bool zarr_path(const char *path, char plain[PATH_MAX]);

// Cuts the last name off a path. False if it has no other.
bool zarr_parent(char *path);

// Reads a list of lengths from a .zarray, and gives their number or fails with -1.
int zarr_lengths(const cJSON *metadata, const char *key, size_t lengths[ARRAY_MAX_RANK]);

// The name of a chunk's file.
IndexText zarr_chunk_name(int rank, const size_t *place, char separator);

// `folder` is absolute, and has a .zarray.
Image *zarr_array_open(const char *folder, const ReadOptions *options);

// The path of the finest level of a group's first image, or NULL if it has none.
const char *ome_first_level(const cJSON *attributes);

// Whether a name in the group is, or holds, a level of one of its images.
bool ome_has_level(const cJSON *attributes, const char *name);

// Names and measures the axes, if a group above `folder` has that array as a level.
bool ome_read(const char *folder, Chunked *array);

// The attributes of a group whose only level is "0". NULL if memory runs out.
cJSON *ome_describe(const Chunked *plan, bool labels);
