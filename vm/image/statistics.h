// Statistics of an image's values: their range, how many are not whole numbers, and whether they
// look like labels.
#pragma once

#include "image/image.h"

typedef struct Statistics {
  PixelValue low, high; // as `image_range` gives them
  size_t nans, infinities, fractions;
  // How many distinct values there are if they look like labels, and else 0. Labels are whole
  // numbers that are few, or that come in runs.
  size_t labels;
} Statistics;

// Takes one pass, or two for labels that looked like grey values at first.
bool image_statistics(const Image *image, Statistics *statistics);

// Counts the distinct values, and stops at `most`.
bool image_count_values(const Image *image, size_t most, size_t *count);
