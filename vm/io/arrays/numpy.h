// NumPy's names of types and its custom for channels, which .npy files share with Zarr and HDF5.
#pragma once

#include "io/arrays/array.h"

// Such as "<u2".
typedef struct NumpyType {
  char text[4];
} NumpyType;

// In this machine's byte order.
NumpyType numpy_type(PixelType type);
// Parses a name such as "<u2", which ends at a zero byte or a quote.
bool numpy_type_read(const char *name, PixelType *stored, ArrayCoding *coding, bool *big_endian);

enum { MOST_COLOURS = 4 };

// Whether the last axis counts channels, which NumPy does not mark. It does if it is short, and
// either the user has `chosen` a channel or the array looks like a colour picture.
bool numpy_ends_in_channels(const size_t *shape, int rank, bool chosen);

// Whether an array of four or more axes has a last one so short that it may well count channels.
bool numpy_has_short_axis(const size_t *shape, int rank);
// Warns if so, for a reader that takes that axis for x.
void numpy_warn_of_short_axis(const size_t *shape, int rank);
