// Image files. A format is in images/ or stores/, and has one row of a table in formats.c.
#pragma once

#include "image/image.h"

typedef struct Input Input;

// All zero where the user gave none.
typedef struct ReadOptions {
  bool has_channel;
  size_t channel; // from 0
  size_t series;  // of an OME-TIFF file, from 1: set by tiff_series_open
  // Raw data, which is what a dimension above 0 asks for.
  int dimension;
  size_t shape[IMAGE_MAX_DIMENSION];
  PixelType type;
  bool big_endian;
  uint64_t offset;
  // Replaces the spacing of any format, after that has been read.
  double spacing[IMAGE_MAX_DIMENSION];
  int spacings; // how many were given; one stands for all
  size_t slab;  // slices of an opened image to read at once
  bool whole;   // set by image_read: all voxels are about to be read
} ReadOptions;

// The channel to read from a file that has `count` of them; a plain file has 1. Fails where the
// choice is out of range, or is needed and missing. `names`, such as "red, green, blue", may be
// NULL.
bool read_options_channel(const ReadOptions *options, size_t count, const char *names,
                          size_t *channel);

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

// Knows the format by the content, or failing that by the name, and gives its name unless `name` is
// NULL. The image has a source, unless the file had to be read whole and no slab was asked for.
Image *image_open(const char *path, const ReadOptions *options, const char **name);

// The same, into memory.
Image *image_read(const char *path, const ReadOptions *options, const char **name);

// Knows the format by the name.
bool image_write(const Image *image, const char *path);
