// Random pyramids, for property tests.
#pragma once

#include "support/plain.h"

#include "pyramid/pyramid.h"

// Three merges over a random image, in 2D for every fourth seed.
Pyramid random_pyramid(uint64_t seed, size_t longest_side);

// Adds the segmentation in which just these two regions of the top are one.
void merge_pair(Pyramid *pyramid, RegionId a, RegionId b);
