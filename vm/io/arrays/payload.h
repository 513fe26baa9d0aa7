// The voxels that a text header, or the user, describes: encoded, and anywhere in a file.
#pragma once

#include "io/arrays/array.h"

#include <stdio.h>

typedef enum PayloadEncoding {
  PAYLOAD_RAW,
  PAYLOAD_TEXT,
  PAYLOAD_HEX,
  PAYLOAD_DEFLATE, // gzip or zlib
  PAYLOAD_BZIP2
} PayloadEncoding;

typedef struct Payload {
  PayloadEncoding encoding;
  const char *name;  // of the file, from the header's folder; NULL where they follow the header
  int64_t lines;     // skipped first
  int64_t file_skip; // then bytes of the file
  int64_t skip;      // then bytes, after unpacking; -1 where the voxels are the last bytes
  bool exact;        // nothing may follow the voxels
} Payload;

// Opens a regular file, without unpacking it.
FILE *payload_file(const char *path);

// The image of a prepared array. `header` is the file at `path`, and stands after its last field.
// Voxels in text are read at once.
Image *payload_open(const Payload *payload, const Array *array, const char *path, FILE *header);

// The image that the options describe, and that fills the rest of the file.
Image *payload_open_raw(const char *path, const ReadOptions *options);
