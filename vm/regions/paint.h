// Paints a segmentation: makes an image in which all the voxels of a region have one value. If the
// labels are on disk, the result is lazy, and is painted as it is read.
#pragma once

#include "regions/segmentation.h"

// `values` is a 1D image with an entry for each region id. The result takes its type.
Image *paint_values(const Segmentation *segmentation, const Image *values);

// In the smallest unsigned type that holds the ids. The background is 0.
Image *paint_ids(const Segmentation *segmentation);

// The label image from which the finest segmentation was made.
Image *paint_labels(const Segmentation *segmentation);

// In the type of the labels.
Image *paint_main_labels(Segmentation *segmentation);

// The background keeps its label.
Image *paint_means(const Segmentation *segmentation);

// The smallest unsigned type that holds the ids from 0 to `count`.
PixelType pixel_type_of_ids(uint32_t count);
