// The values of an image over each group of regions, by rank. The value of *rank* k is the one at
// place k, from 0, when the group's values are sorted.
//
// The image must have the shape of the partition, and be finite in every group.
#pragma once

#include "measures/groups.h"

enum { MOST_SELECTED = 8 };

// For each group from 0, and each of `count` numbers q from 0 to 1, finds the two values
// between which the quantile lies: that of rank floor(q (size - 1)), and the next if there is one.
// They come in that order, as a 1D image of the same type. This takes a few passes over the image,
// and memory that grows with the number of groups only.
Image *order_statistics_select(const Groups *groups, const Image *image, const double *q,
                               size_t count);

// All the values, group after group and each group's sorted, as a 1D image of the same type.
Image *order_statistics_sort(const Groups *groups, const Image *image);
