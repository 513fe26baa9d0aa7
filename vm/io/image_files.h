// Image files. A format is in images/ or stores/, and has one row of a table in formats.c.
#pragma once

#include "image/image.h"
#include "io/arrays/read_options.h"

// Knows the format by the content, or failing that by the name, and gives its name unless `name` is
// NULL. The image has a source, unless the file had to be read whole and no slab was asked for.
Image *image_open(const char *path, const ReadOptions *options, const char **name);

// The same, into memory.
Image *image_read(const char *path, const ReadOptions *options, const char **name);

// Knows the format by the name.
bool image_write(const Image *image, const char *path);
