// The geometry of a chunked array, from the attributes that docs/stores.md lists.
#pragma once

#include "io/stores/chunked_array.h"
#include "io/stores/json_file.h"

// Sets `array->layout.geometry`, and warns of what it cannot use. `array->order` must be set first.
void chunked_measure(const cJSON *attributes, ChunkedArray *array);

// How many axes in space the attributes give a size for, or 0.
int chunked_count_sizes(const cJSON *attributes);

// Sets the unit of a scale from its name, which may be "".
void scale_set_unit(AxisScale *scale, const char *name);

// The scale of an axis from the position of each of its `count` voxels.
AxisScale scale_of_coordinates(const double *positions, size_t count, const char *unit);

enum { MOST_COORDINATES = 1 << 22 };
