// The "multiscales" attribute of OME-NGFF. It lists the images of a Zarr group, the axes of each
// image, and its *levels*: arrays of falling resolution.
#pragma once

#include "io/stores/chunked_array.h"
#include "io/stores/json_file.h"

// The path of the finest level of a group's first image, or NULL if it has none.
const char *ome_first_level(const cJSON *attributes);

// Whether a name in the group is, or holds, a level of one of its images.
bool ome_has_level(const cJSON *attributes, const char *name);

// Sets the names, spacing and origin of the axes, if a group above `folder` lists that array as a
// level.
bool ome_read(const char *folder, ChunkedArray *array);

// The attributes of a group whose only level is "0". NULL if memory runs out.
cJSON *ome_describe(const ChunkedArray *plan, bool labels);
