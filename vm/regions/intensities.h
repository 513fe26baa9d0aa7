// The statistics of a grey image over groups of regions.
#pragma once

#include "regions/segmentation.h"

// 1D images with an entry for each group. The entries of an empty group are zero.
typedef struct Intensities {
  Image *means, *errors;  // float64; the error is the sum of the squared distances to the mean
  Image *minima, *maxima; // in the type of the grey image
} Intensities;

// `groups` has the group of each object, which is less than `count`. Refuses what partition_moments
// does. `intensities` must be zeroed, and the caller frees its images, even on failure.
// `extremes_only` leaves the means and errors zero, and is for an image that is known to be finite.
bool intensities_find(Intensities *intensities, const Segmentation *segmentation, const Image *grey,
                      const uint32_t *groups, size_t count, bool extremes_only);
