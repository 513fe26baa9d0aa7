// The attributes by which other programs name the axes of a chunked array and give its spacing.
// docs/stores.md lists them. They are handled as JSON, for HDF5 too.
#pragma once

#include "io/stores/chunked_array.h"
#include "io/stores/json_file.h"

// 'c' for "C" or "channel", and so on; 0 for an unknown word.
char axis_name(const char *word);

void attributes_name_axes(const cJSON *attributes, ChunkedArray *array);

// Sets the geometry of the layout. The order of the axes must be known.
void attributes_measure(const cJSON *attributes, ChunkedArray *array);

// For cJSON_Delete: strings, and lists of strings or numbers. The axes' names go under `key`.
cJSON *attributes_describe(const ChunkedArray *plan, const char *key);
