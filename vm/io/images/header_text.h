// Writing the text header of NRRD or MetaImage.
#pragma once

#include "image/image.h"

#include <limits.h>

// Has room for the longest header.
typedef struct HeaderText {
  char text[PATH_MAX + 4096];
  size_t length;
} HeaderText;

void header_add(HeaderText *header, const char *format, ...) __attribute__((format(printf, 2, 3)));

// The world coordinate, in LPS, of an axis's direction and of the origin. Each axis beyond the
// third has a coordinate of its own.
double lps_direction(const Geometry *geometry, int axis, int coordinate);
double lps_origin(const Geometry *geometry, int coordinate);

// Writes the voxels to a file whose name is `path` with `suffix` for its own, and the header to
// `path`. The header gains a last line: `field`, and the name of the voxels' file.
bool header_write_detached(HeaderText *header, const char *field, const char *suffix,
                           const char *path, const Image *image);
