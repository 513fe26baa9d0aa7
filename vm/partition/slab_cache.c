#include "partition/slab_cache.h"

#include "base/bisect.h"
#include "base/error.h"
#include "base/task.h"
#include "partition/labelling.h"
#include "partition/outside.h"

#include <string.h>

struct SlabCache {
  const Lattice *lattice; // of the whole image
  Block *block;
  size_t first, end; // the batches in the block
  Image *labels;
  Slices slices; // keeps the last slice that was read, which is the next batch's ghost
  VECTOR(Batch) batches;
  Block *walls;        // by batch: its walls as they were read, while they may be needed again
  Fragments fragments; // its sets hold the region of each
  uint32_t region_count;
  uint32_t *last_batches; // by region
  bool has_outside_voxels;
};

static bool take_summary(SlabCache *cache, const Image *labels, Summary *summary) {
  const size_t batches = summary->batches.count;
  cache->fragments = summary->fragments;
  summary->fragments = (Fragments){0};
  cache->slices.image = cache->labels = image_share(labels);
  cache->last_batches = memory_zeroed(cache->region_count + (size_t)1, sizeof(uint32_t));
  cache->walls = memory_zeroed(batches, sizeof(Block));
  if (cache->labels == NULL || cache->last_batches == NULL || cache->walls == NULL ||
      !VECTOR_APPEND(&cache->batches, summary->batches.items, batches)) {
    return false;
  }
  for (size_t k = 0, batch = 0; k < cache->fragments.list.count; k++) {
    const RegionId region = cache->fragments.seams.sets.items[k];
    batch += batch + 1 < batches && k == cache->batches.items[batch + 1].first_fragment;
    cache->last_batches[region] = (uint32_t)batch;
    cache->has_outside_voxels |= region == OUTSIDE && cache->fragments.list.items[k].size > 0;
  }
  return true;
}

SlabCache *slab_cache_new(const Image *labels, Summary *summary, uint32_t region_count,
                          const Lattice *lattice, Block *block) {
  SlabCache *cache = memory_zeroed(1, sizeof *cache);
  if (cache == NULL) return NULL;
  cache->lattice = lattice;
  cache->block = block;
  cache->end = block->end > 0 ? 1 : 0; // an image of a single batch has left its block
  cache->region_count = region_count;
  if (take_summary(cache, labels, summary)) return cache;
  slab_cache_free(cache);
  return NULL;
}

void slab_cache_free(SlabCache *cache) {
  if (cache == NULL) return;
  for (size_t batch = 0; batch < cache->batches.count; batch++) block_free(&cache->walls[batch]);
  memory_free(cache->walls);
  slices_free(&cache->slices);
  image_free(cache->labels);
  VECTOR_FREE(&cache->batches);
  fragments_free(&cache->fragments);
  memory_free(cache->last_batches);
  memory_free(cache);
}

static size_t batch_of(const SlabCache *cache, size_t slice) {
  size_t next = 1;
  BISECT(next, cache->batches.count, cache->batches.items[next].first <= slice);
  return next - 1;
}

static bool read_walls(SlabCache *cache, size_t index) {
  const Batch *batch = &cache->batches.items[index];
  Block *block = &cache->walls[index];
  if (block->run_starts != NULL) return true;
  WallTally tally;
  if (block_read(block, cache->lattice, &cache->slices, batch->first, batch->end) &&
      block_tally(block, &tally) &&
      (tally.checksum == batch->checksum ||
       FAIL("the file has changed in slices %zu to %zu since its map was made",
            batch->first - (batch->first > 0), batch->end - 1))) {
    return true;
  }
  block_free(block);
  return false;
}

// Each batch has walls on its last layer that close it. The next batch overwrites them.
static void copy_walls(Block *block, const Block *batch, bool with_ghost) {
  const size_t first = with_ghost ? 0 : batch->first / 64;
  const size_t words = lattice_sites(&batch->lattice) / 64 - first;
  for (int axis = 0; axis < block->lattice.dimension; axis++) {
    memcpy(block->walls.along[axis] + (batch->origin - block->origin) / 64 + first,
           batch->walls.along[axis] + first, words * sizeof(uint64_t));
  }
}

// Gives the regions of the block their numbers in the whole image. A region that holds the first
// voxel of no fragment was joined to the outside.
static bool name_regions(SlabCache *cache, size_t first, size_t end) {
  Block *block = cache->block;
  RegionId *regions = memory_zeroed(block->region_count + (size_t)1, sizeof *regions);
  if (regions == NULL) return false;
  const size_t stop = end < cache->batches.count ? cache->batches.items[end].first_fragment
                                                 : cache->fragments.list.count;
  for (size_t k = cache->batches.items[first].first_fragment; k < stop; k++) {
    const Site site = cache->fragments.list.items[k].first;
    if (site != NO_SITE)
      regions[block_region(block, site - block->origin)] = cache->fragments.seams.sets.items[k];
  }
  block->region_count = cache->region_count;
  const bool ok =
      block_rename(block, regions) && (!cache->has_outside_voxels || block_open_to_outside(block));
  memory_free(regions);
  return ok;
}

enum { SMALL_BYTES = 1 << 28, TINY_BYTES = 1 << 22 };

static size_t plane_bytes(const SlabCache *cache, size_t first, size_t end) {
  const Batch *batches = cache->batches.items;
  return (batches[end - 1].end - batches[first].first) * lattice_layer(cache->lattice) / 8 *
         (size_t)cache->lattice->dimension;
}

// Whether a block of these batches is small. It then takes about twice its bit planes, since the
// walls of its batches are kept too.
static bool is_small(const SlabCache *cache, size_t first, size_t end) {
  const size_t bytes = plane_bytes(cache, first, end);
  // A user who asked for small batches wants little memory used.
  if (cache->labels->source->batch > 0 && end - first > 8) return false;
  return bytes <= TINY_BYTES || (bytes <= SMALL_BYTES && bytes <= memory_available() / 8);
}

// Refuses bit planes that do not fit together. Linux may grant each of them alone, and then kill
// the process as they fill.
static bool check_room(const SlabCache *cache, size_t first, size_t end) {
  const size_t bytes = plane_bytes(cache, first, end);
  const size_t left = bytes > SMALL_BYTES ? memory_available() : SIZE_MAX;
  const Batch *batches = cache->batches.items;
  return bytes <= left ||
         FAIL(ERROR_OUT_OF_MEMORY ": this needs the walls of slices %zu to %zu at once, which take "
                                  "%zu MiB, and %zu MiB are left",
              batches[first].first, batches[end - 1].end - 1, bytes >> 20, left >> 20);
}

static bool load_batches(SlabCache *cache, size_t first, size_t end) {
  const Batch *batches = cache->batches.items;
  Block *block = cache->block;
  const bool keeps = end - first < cache->batches.count && is_small(cache, first, end);
  for (size_t batch = cache->first; batch < cache->end; batch++) {
    if (batch < first || batch >= end) block_free(&cache->walls[batch]);
  }
  block_free(block);
  cache->first = first;
  cache->end = end;
  bool ok = check_room(cache, first, end) &&
            block_start(block, cache->lattice, batches[first].first, batches[end - 1].end);
  task_begin_pass();
  for (size_t batch = first; ok && batch < end; batch++) {
    ok = task_pass_progress("fetching slabs", (double)(batch - first) / (double)(end - first)) &&
         read_walls(cache, batch);
    if (ok) copy_walls(block, &cache->walls[batch], batch == first);
    if (!keeps) block_free(&cache->walls[batch]);
  }
  ok = ok && block_label(block) && name_regions(cache, first, end);
  task_end_pass();
  if (!ok) block_free(block);
  return ok;
}

static bool holds(const SlabCache *cache, size_t first, size_t end) {
  return cache->block->end > 0 && cache->first <= first && end <= cache->end;
}

bool slab_cache_fetch_is_small(const SlabCache *cache, SliceRange slices) {
  const size_t first = batch_of(cache, slices.first);
  const size_t end = batch_of(cache, slices.end - 1) + 1;
  return holds(cache, first, end) || is_small(cache, first, end);
}

bool slab_cache_fetch(SlabCache *cache, SliceRange slices) {
  size_t first = batch_of(cache, slices.first);
  size_t end = batch_of(cache, slices.end - 1) + 1;
  if (holds(cache, first, end)) return true;
  // Questions tend to come in about the scan order, so the batches just before are worth keeping.
  while (cache->first < first && first <= cache->end && is_small(cache, first - 1, end)) first--;
  while (cache->first <= end && end < cache->end && is_small(cache, first, end + 1)) end++;
  const bool ok = load_batches(cache, first, end);
  slices_shrink(&cache->slices);
  return ok;
}

bool slab_cache_advance(SlabCache *cache, SliceRange slices) {
  const size_t first = batch_of(cache, slices.first);
  const size_t end = batch_of(cache, slices.end - 1) + 1;
  return holds(cache, first, end) || load_batches(cache, first, end);
}

void slab_cache_end_pass(SlabCache *cache) {
  slices_shrink(&cache->slices);
}

size_t slab_cache_reach(const SlabCache *cache, size_t slice) {
  const size_t batch = batch_of(cache, slice);
  return cache->batches.items[holds(cache, batch, batch + 1) ? cache->end - 1 : batch].end;
}

size_t slab_cache_region_end(const SlabCache *cache, RegionId region) {
  return cache->batches.items[cache->last_batches[region]].end;
}

Source slab_cache_source(const SlabCache *cache) {
  const Source *labels = cache->labels->source;
  return (Source){
      .depth = cache->batches.items[0].end, .batch = labels->batch, .nesting = labels->nesting + 1};
}
