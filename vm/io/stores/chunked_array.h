// The description of an array that is stored as a grid of *chunks*: boxes of one shape, each
// compressed on its own. HDF5 and Zarr both describe their arrays with it.
#pragma once

#include "io/arrays/array.h"

typedef struct StoredAxis {
  size_t length, chunk;
  char name;              // one of "xyztc", or 0
  double spacing, origin; // a spacing of 0 is unknown
  double nanometres;      // in their unit; 0 if that is unknown
} StoredAxis;

typedef struct ChunkedArray {
  int rank;
  StoredAxis axes[ARRAY_MAX_RANK]; // as NumPy orders them: x last, unless their names say otherwise
  PixelType type;
  PixelValue fill;
  bool fortran; // within a chunk, the first axis is the fastest
  char channel_names[256];
  // Set by chunked_prepare.
  Image layout;
  int order[IMAGE_MAX_DIMENSION]; // the stored axis of each of the image's, or -1
  size_t channel;
  size_t chunk_size; // voxels
} ChunkedArray;
