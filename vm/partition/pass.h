// Passes over the voxels of a partition, which work alike for an image in memory and one on disk.
#pragma once

#include "partition/partition.h"

// `visit` gets the slices in order, as one or more blocks whose regions are those of the partition.
typedef struct Pass {
  const char *stage; // for the progress line
  bool (*visit)(void *context, const Block *block, const Image *view);
  void *context;
  // NULL, or an image of the same shape. `view` then holds its slices of the block, and the one
  // before them.
  const Image *along;
} Pass;

bool partition_pass(Partition *partition, SliceRange slices, Pass pass);

// Fills zeroed findings of the collector. If it was among the options of the partition, the first
// call takes what the reading found. Otherwise this makes a pass, reported as `stage`. On failure,
// the findings must still be released.
bool partition_collect(Partition *partition, const Collector *collector, const char *stage,
                       void *findings);
