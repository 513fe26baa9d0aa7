// What a format of image files provides. io/image_files.c has the table of all formats.
#pragma once

#include "io/arrays/read_options.h"
#include "io/files/input.h"

typedef struct ImageFormat {
  const char *name;
  const char *const *suffixes; // ends with NULL
  // Whether the first bytes of a file, after any gzip is undone, are of this format.
  bool (*recognizes)(const uint8_t *head, size_t length);
  // Gives the image, which may be lazy. `input` is the file at `path`, opened and unread; a lazy
  // image keeps it with input_share. An error gives the cause alone, now and when voxels are read
  // later.
  Image *(*read)(const char *path, Input *input, const ReadOptions *options);
  bool (*write)(const char *path, const Image *image); // NULL where brin only reads it
  // Optional: a more exact name, for a file that is about to be read.
  const char *(*variant)(const char *path, const Input *input);
} ImageFormat;
