// Images of a segmentation, with one value a region.
#pragma once

#include "regions/segmentation.h"

// Those of an image on disk have a source, and are painted as they are read.

// `values` is a row with an entry for each region id; the image takes its type.
Image *paint_values(const Segmentation *segmentation, const Image *values);

// In the smallest unsigned type that holds the ids.
Image *paint_ids(const Segmentation *segmentation);

// The label image from which the finest segmentation was made.
Image *paint_labels(const Segmentation *segmentation);

Image *paint_means(const Segmentation *segmentation);
