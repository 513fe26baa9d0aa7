// The attributes by which other programs name the axes of a chunked array, and those that brin
// writes. docs/stores.md lists them, and chunked_geometry.h reads those of the geometry. They are
// handled as JSON, for HDF5 too.
#pragma once

#include "io/stores/chunked_array.h"
#include "io/stores/json_file.h"

// The name of an axis as one of "xyztc": 'c' for "C" or "channel", and so on. 0 for an unknown
// word.
char axis_name(const char *word);

// Names the axes, unless one has a name already.
void attributes_name_axes(const cJSON *attributes, ChunkedArray *array);

bool axes_have_names(const ChunkedArray *array);

// Fails if the attributes say that the stored numbers are not the values.
bool attributes_check_values(const cJSON *attributes);

// The attributes to write for an array; free them with cJSON_Delete. Each is a string, or a list of
// strings or numbers. The names of the axes go under `key`.
cJSON *attributes_describe(const ChunkedArray *plan, const char *key);
