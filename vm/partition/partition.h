// A label image cut into regions: the first step from voxels to a map.
//
// A region is a largest set of voxels of one label that are joined by their faces. The partition
// finds the regions in one reading of the image, and keeps no voxels. Of an image in memory it
// keeps one block (partition/block.h) that holds all the slices. Of an image on disk, the block
// holds only the slices that were last fetched (partition/slab_cache.h).
//
// One label may be declared the *background*. Its regions have cells in a map like any other, but
// only the regions of other labels are *objects*. Objects are numbered from 1 in the scan order of
// their first voxels, and the regions of the background follow them, in the same order.
//
// An *edited* partition is an original one in which some voxels have other regions. It starts
// without a block, and is then *pending*: see partition/patch.h.
#pragma once

#include "partition/slab_cache.h"

// Consecutive sites of one row, which lie in one region.
typedef struct Span {
  Site first, end;
  RegionId region;
} Span;

typedef VECTOR(Span) Spans;

// In a list in scan order, the place of the first span that ends after the site, or the count.
size_t spans_find(const Spans *spans, Site site);

// Appends a span, or lengthens the last one if that is of the same region and ends where it starts.
bool spans_add(Spans *spans, Span span);

typedef struct Partition Partition;

struct Partition {
  size_t references;
  Lattice lattice;
  Geometry geometry;
  Block block;
  SlabCache *cache; // NULL for an image in memory
  uint32_t region_count;
  uint32_t object_count;
  bool has_background; // one was declared, though no voxel need have its label
  PixelValue background;
  uint64_t surfels;  // the number of walls
  Findings findings; // those that no later step has taken yet

  // By region.
  Site *first_sites;
  uint64_t *sizes;
  Image *labels;

  // Only in an edited partition.
  Partition *original; // was never edited
  RegionId *heirs;     // by region of the original: the region of its voxels that `patch` lacks
  Spans patch;         // in scan order
  PixelValue greatest_label; // that any region has had
};

// Refuses labels that are not whole numbers. `options` may be NULL. A 1D image must be in memory.
Partition *partition_new(const Image *labels, const PartitionOptions *options);
// Gives a pending partition its block, from an image of its own labels.
bool partition_read_own(Partition *partition, const Image *labels);

Partition *partition_retain(Partition *partition);
void partition_release(Partition *partition);

// An image without voxels, which has the shape, the geometry and the type of the labels.
Image partition_layout(const Partition *partition);

static inline size_t partition_slice_count(const Partition *partition) {
  return partition->lattice.shape[partition->lattice.dimension - 1];
}

static inline SliceRange partition_all(const Partition *partition) {
  return (SliceRange){0, partition_slice_count(partition)};
}

// Whether the block holds the whole image. Once it does, it always will.
static inline bool partition_is_whole(const Partition *partition) {
  return partition->block.end > 0 && block_is_whole(&partition->block);
}

static inline bool partition_is_pending(const Partition *partition) {
  return partition->original != NULL && partition->block.end == 0 && partition->cache == NULL;
}

// The region of a site, which must be in the block.
static inline RegionId partition_region(const Partition *partition, Site site) {
  return block_region(&partition->block, site - partition->block.origin);
}

// The site after the run that holds `site`, or `limit` if that is less. Both must be in the block.
static inline Site partition_run_end(const Partition *partition, Site site, Site limit) {
  const Site origin = partition->block.origin;
  return origin + bits_next(partition->block.run_starts, site + 1 - origin, limit - origin);
}

// Brings the slices into the block. Fails if the file has changed.
static inline bool partition_fetch(Partition *partition, SliceRange slices) {
  return partition->cache == NULL || slab_cache_fetch(partition->cache, slices);
}

// Whether that would stay within the memory that a cache should take.
static inline bool partition_fetch_is_small(const Partition *partition, SliceRange slices) {
  return partition->cache == NULL || slab_cache_fetch_is_small(partition->cache, slices);
}

// Fetches the slice of a site of the image and those on both sides, for partition_span.
bool partition_fetch_around(Partition *partition, Site site);

// A span that holds the site and ends at `limit` or before. It is the whole run up to there, unless
// the partition is pending or the site is outside the image. The site must have been fetched.
Span partition_span(const Partition *partition, Site site, Site limit);

// The region of any site of the lattice. It fetches the site's slice if need be.
bool partition_fetch_region(Partition *partition, Site site, RegionId *region);

// The slices that may hold voxels of the region, and two more on each side.
SliceRange partition_surroundings(const Partition *partition, RegionId region);

// For whatever gives a measure in physical units: see geometry_warn_of_unknown_steps.
static inline void partition_warn_of_unknown_steps(const Partition *partition) {
  geometry_warn_of_unknown_steps(&partition->geometry, partition->lattice.dimension);
}
