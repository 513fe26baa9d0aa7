// The voxels of a partition whose image is on disk are fetched when they are asked for: the walls
// of some batches are found again, and labelled from one voxel of each fragment. That block is the
// window. For an image in memory, it is always the whole.
#pragma once

#include "partition/partition.h"

// Takes from a stitched summary what fetching needs.
bool stream_start(Partition *partition, const Image *labels, Summary *summary);
void stream_free(Stream *stream);

// From `first` to just before `end`.
typedef struct SliceRange {
  size_t first, end;
} SliceRange;

static inline SliceRange partition_all(const Partition *partition) {
  return (SliceRange){0, partition_slice_count(partition)};
}

// Once it is, it stays so.
static inline bool partition_is_whole(const Partition *partition) {
  const Block *window = &partition->window;
  return window->origin == 0 && window->end == lattice_sites(&partition->lattice) &&
         !block_has_ghost(window);
}

// Brings the slices into the window, with what fits of those that are there. Fails if the file has
// changed.
bool partition_fetch(Partition *partition, SliceRange slices);

// Whether that would stay within the memory that a window should take.
bool partition_fetch_is_small(const Partition *partition, SliceRange slices);

// The slices that may hold voxels of the region, and two on each side.
SliceRange partition_surroundings(const Partition *partition, RegionId region);

// The region of any site of the image, or of the outside round it.
bool partition_fetch_region(Partition *partition, Site site, RegionId *region);

// The start of a source that reads from the partition, with the batches that suit it.
Source partition_source(const Partition *partition);

// A pass over some slices. It gets them in order, as one or more blocks with the regions of the
// partition. With an image of the same shape `along`, it also gets a view of that which holds the
// block's slices and the one before.
typedef struct Pass {
  const char *stage;
  bool (*visit)(void *context, const Block *block, const Image *view);
  void *context;
  const Image *along;
} Pass;

bool partition_pass(Partition *partition, SliceRange slices, Pass pass);
