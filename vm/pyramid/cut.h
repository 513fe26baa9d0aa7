// The best cut of a pyramid: the partition, made of regions of any of its segmentations, that has
// the least Mumford-Shah energy: the squared error plus lambda times the area between its regions.
//
// The energy is a sum over the regions, if each is given half of its own area. So a region belongs
// to the best partition of its voxels exactly when it has no more energy than the best partitions
// of its parts together, and one pass from the finest segmentation up decides all.
#pragma once

#include "pyramid/pyramid.h"

// As a label image: the regions count from 1 in scan order, and the background is 0.
Image *pyramid_cut(const Pyramid *pyramid, double lambda);
