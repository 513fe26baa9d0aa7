// Sets of regions that are measured together, such as all the regions of one label.
#pragma once

#include "regions/segmentation.h"

// Groups count from 1. Group 0 holds the pieces that are not measured.
typedef struct Groups {
  Partition *partition;
  size_t count;        // with group 0
  uint32_t *of_pieces; // the group of each
  uint64_t *sizes;     // the voxels of each group, but 0 for group 0
} Groups;

// `of_regions` has the group of each region up to `last`, and no group is above `last`. If it is
// NULL, each of those regions is a group. `groups` must be zeroed, and then be freed.
bool groups_init(Groups *groups, const Segmentation *segmentation, const uint32_t *of_regions,
                 RegionId last);
void groups_free(Groups *groups);
