// What the user may say about an image file that is to be read. Every reader takes these options.
#pragma once

#include "image/image.h"

// All zero where the user gave none.
typedef struct ReadOptions {
  bool has_channel;
  size_t channel; // from 0
  size_t series;  // of an OME-TIFF file, from 1: set by tiff_series_open
  // The layout of raw data. A dimension above 0 asks to read the file as raw data.
  int dimension;
  size_t shape[IMAGE_MAX_DIMENSION];
  PixelType type;
  bool big_endian;
  uint64_t offset;
  // Replaces the spacing of any format, after that has been read.
  double spacing[IMAGE_MAX_DIMENSION];
  int spacings;   // how many were given; one stands for all
  size_t slab;    // slices of an opened image to read at once
  bool reads_all; // set by image_read: all voxels will be read next
} ReadOptions;

// The channel to read from a file that has `count` of them; a plain file has 1. Fails where the
// choice is out of range, or is needed and missing. `names`, such as "red, green, blue", may be
// NULL.
bool read_options_channel(const ReadOptions *options, size_t count, const char *names,
                          size_t *channel);
