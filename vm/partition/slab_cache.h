// Gives access to the walls and regions of a label image that is too large for memory.
//
// The problem. After its one reading (partition/summary.h), such an image is known only by its
// summary. But a later question, such as "which region holds this voxel?", needs a block.
//
// The method. The cache keeps one block, which covers some consecutive batches. When other slices
// are asked for, it reads their batches from the file again, labels the block as an image by
// itself, and gives each of its regions the number that it has in the whole image. For that it
// needs no stitching: the summary has one voxel and the final region of every fragment.
//
// The invariant. The block is either empty, or has exactly the walls and the region numbers that a
// block of the whole image would have in those slices. A checksum of each batch's walls makes sure
// of that: if the file has changed, fetching fails.
//
// The papers keep the image in memory. This extends the scan of Bertrand et al., "Topological
// Encoding of 3D Segmented Images", section 4.1, which needs only the slice before the current one.
#pragma once

#include "partition/summary.h"

// From `first` to just before `end`.
typedef struct SliceRange {
  size_t first, end;
} SliceRange;

typedef struct SlabCache SlabCache;

// Takes the fragments from a stitched summary. The cache fills `block`, which must outlive it, as
// must `lattice`. The block may hold the whole image already.
SlabCache *slab_cache_new(const Image *labels, Summary *summary, uint32_t region_count,
                          const Lattice *lattice, Block *block);
void slab_cache_free(SlabCache *cache);

// Brings the slices into the block. It keeps neighbouring batches that are there, while the block
// stays small.
bool slab_cache_fetch(SlabCache *cache, SliceRange slices);

// Whether that would stay within the memory that a cache should take.
bool slab_cache_fetch_is_small(const SlabCache *cache, SliceRange slices);

// For a pass through the image: brings in the slices and keeps no others. Call slab_cache_end_pass
// after the last, to free the buffer of voxels.
bool slab_cache_advance(SlabCache *cache, SliceRange slices);
void slab_cache_end_pass(SlabCache *cache);

// The end of the slices that come with `slice` at no further cost: those in the block if it is
// there, and else those of its batch.
size_t slab_cache_reach(const SlabCache *cache, size_t slice);

// The end of the last batch that has voxels of the region.
size_t slab_cache_region_end(const SlabCache *cache, RegionId region);

// The start of a source that reads through the cache, with the batches that suit it.
Source slab_cache_source(const SlabCache *cache);
