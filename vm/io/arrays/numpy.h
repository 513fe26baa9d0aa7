// NumPy's customs, which its own files share with Zarr and HDF5.
#pragma once

#include "io/arrays/array.h"

// Such as "<u2".
typedef struct NumpyType {
  char text[4];
} NumpyType;

// In this machine's byte order.
NumpyType numpy_type(PixelType type);
// The name ends with the text, or at a quote.
bool numpy_type_read(const char *name, PixelType *stored, ArrayCoding *coding, bool *big_endian);

enum { MOST_COLOURS = 4 };

// Channels are not marked, but are a short last axis: where one is chosen, or where the array looks
// like a colour picture.
bool numpy_ends_in_channels(const size_t *shape, int rank, bool chosen);
