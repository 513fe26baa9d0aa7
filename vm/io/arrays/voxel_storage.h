// Where and how the voxels of NRRD, MetaImage or raw data are stored: after the header or in
// another file, after some bytes to skip, and as binary, compressed or text.
#pragma once

#include "io/arrays/array.h"

#include <stdio.h>

typedef enum VoxelEncoding {
  ENCODING_RAW,
  ENCODING_TEXT,
  ENCODING_HEX,
  ENCODING_DEFLATE, // gzip or zlib
  ENCODING_BZIP2
} VoxelEncoding;

typedef struct VoxelStorage {
  VoxelEncoding encoding;
  const char *name; // of the voxels' file, from the header's folder; NULL if they follow the header
  int64_t lines;    // skipped first
  int64_t file_skip; // then bytes of the file
  int64_t skip;      // then bytes, after unpacking; -1 where the voxels are the last bytes
  bool exact;        // nothing may follow the voxels
} VoxelStorage;

// Opens a regular file, without unpacking it.
FILE *open_regular_file(const char *path);

// The image of a prepared array. `header` is the file at `path`, and stands after its last field.
// Voxels in text are read at once.
Image *voxel_storage_open(const VoxelStorage *storage, const Array *array, const char *path,
                          FILE *header);

// The image of a file without a header, whose shape and type are in the options. Its voxels must
// fill the file from the offset on.
Image *raw_image_open(const char *path, const ReadOptions *options);
