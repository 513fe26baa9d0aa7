// Which axis of a chunked array is which axis of the image, in reading and in writing.
#pragma once

#include "io/stores/chunked_array.h"
#include "io/stores/json_file.h"

// Checks the lengths, and works out the image. What the axes do not state yet comes from the
// array's `attributes`.
bool chunked_prepare(ChunkedArray *array, const cJSON *attributes, const ReadOptions *options);

// The axes and the shape of chunks with which brin stores an image.
ChunkedArray chunked_plan(const Image *image);
