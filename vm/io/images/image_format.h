// What a format of image files provides. io/image_files.c has the table of all formats.
#pragma once

#include "io/arrays/read_options.h"
#include "io/files/input.h"

typedef struct ImageFormat {
  const char *name;
  const char *const *suffixes; // ends with NULL
  bool (*recognizes)(const uint8_t *head, size_t length);
  // `input` is `path`, opened and unread; a source shares it. The image may have a source. An error
  // gives the cause alone, and so does one of that source.
  Image *(*read)(const char *path, Input *input, const ReadOptions *options);
  bool (*write)(const char *path, const Image *image); // NULL where brin only reads it
  // Optional: a more exact name, for a file that is about to be read.
  const char *(*variant)(const char *path, const Input *input);
} ImageFormat;
