// A label image cut into regions. One in memory is kept whole as a block. Of one on disk, only a
// window is: see partition/slab_cache.h.
#pragma once

#include "partition/summary.h"

typedef struct Stream Stream;

typedef struct Partition {
  size_t references;
  Lattice lattice;
  Geometry geometry;
  Block window;
  Stream *stream; // NULL for an image in memory
  uint32_t region_count;
  uint64_t surfels;

  // By region.
  Site *first_sites;
  uint64_t *sizes;
  Image *labels;

  // What the options asked for, until the code that needs it takes it.
  Faces faces;
  Junctions junctions;
  SurfelCounts counts;
  Extent *extents;
} Partition;

// Refuses labels that are not whole numbers. `options` may be NULL. A line must be in memory.
Partition *partition_new(const Image *labels, const PartitionOptions *options);
Partition *partition_retain(Partition *partition);
void partition_release(Partition *partition);

// An image without voxels, of its shape and place and with the type of its labels.
Image partition_layout(const Partition *partition);

static inline size_t partition_slice_count(const Partition *partition) {
  return partition->lattice.shape[partition->lattice.dimension - 1];
}

// These two take sites of the window.

static inline RegionId partition_region(const Partition *partition, Site site) {
  return block_region(&partition->window, site - partition->window.origin);
}

// The site after the run that holds `site`, or `limit` if that is less.
static inline Site partition_run_end(const Partition *partition, Site site, Site limit) {
  const Site origin = partition->window.origin;
  return origin + bits_next(partition->window.run_starts, site + 1 - origin, limit - origin);
}
