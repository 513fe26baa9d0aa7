// An image's shape and geometry as lines of "key=value", for formats that have no fields for them.
#pragma once

#include "image/image.h"

typedef struct GeometryText {
  char text[1024];
} GeometryText;

GeometryText geometry_text(const Image *image);

// Gives the image the shape and geometry in `text`. It does nothing if they are missing or invalid,
// or if the shape does not fit the voxels.
void geometry_text_apply(const char *text, Image *image);

// What follows "key=" at the start of a line, or NULL.
const char *text_value_of(const char *text, const char *key);
