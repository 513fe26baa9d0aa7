#include "regions/region_runs.h"

#include "base/index_set.h"
#include "base/task.h"
#include "partition/pass.h"
#include "regions/region.h"

// A flood fill from run to run. Its sites are those of the block.
typedef struct Fill {
  const Block *block;
  const RegionId *owners;
  RegionId region;
  IndexSet seen;
  IndexList starts;
  Spans *runs;
} Fill;

// The site must lie in the image.
static Site run_start(const Block *block, Site site) {
  size_t word = site / 64;
  uint64_t before = block->run_starts[word] & UINT64_MAX >> (63 - site % 64);
  while (before == 0) before = block->run_starts[--word];
  return word * 64 + word_highest(before);
}

// Adds the region's runs that reach between two sites of a row.
static bool fill_between(Fill *fill, Site first, Site end) {
  const Block *block = fill->block;
  for (Site site = first; site < end; site = bits_next(block->run_starts, site + 1, end)) {
    if (fill->owners[block_region(block, site)] != fill->region) continue;
    const Site start = run_start(block, site);
    bool added = false;
    if (!index_set_add(&fill->seen, start, &added)) return false;
    if (added && !VECTOR_PUSH(&fill->starts, start)) return false;
  }
  return true;
}

static bool fill_from(Fill *fill, Site seed) {
  const Block *block = fill->block;
  bool ok = fill_between(fill, seed, seed + 1);
  for (size_t next = 0; ok && next < fill->starts.count; next++) {
    const Site first = fill->starts.items[next];
    const Site end = bits_next(block->run_starts, first + 1, block->end);
    for (int axis = 0; ok && axis < block->lattice.dimension; axis++) {
      const Site step = block->lattice.stride[axis];
      ok = fill_between(fill, first - step, end - step) &&
           fill_between(fill, first + step, end + step) && task_continues();
    }
  }
  index_list_sort_unique(&fill->starts);
  for (size_t k = 0; ok && k < fill->starts.count; k++) {
    const Site first = fill->starts.items[k];
    const Site end = bits_next(block->run_starts, first + 1, block->end);
    ok = VECTOR_PUSH(fill->runs, (Span){block->origin + first, block->origin + end});
  }
  index_set_free(&fill->seen);
  VECTOR_FREE(&fill->starts);
  return ok;
}

static bool scan_block(void *context, const Block *block, const Image *view) {
  (void)view;
  const Fill *fill = context;
  for (RunCursor at = runs_start(block); runs_next(&at);) {
    const Site first = block->origin + at.run.site;
    if (fill->owners[at.run.region] == fill->region &&
        !VECTOR_PUSH(fill->runs, (Span){first, first + at.run.length}))
      return false;
  }
  return true;
}

bool region_runs(Segmentation *segmentation, RegionId region, Spans *runs) {
  Partition *partition = segmentation->partition;
  Fill fill = {&partition->block, segmentation->owners, region, .runs = runs};
  SliceRange slices;
  if (region == OUTSIDE && partition->sizes[OUTSIDE] == 0) return true;
  if (!region_surroundings(segmentation, region, &slices)) return false;
  // The voxels of the outside need not be connected within the image.
  if (region == OUTSIDE || !partition_fetch_is_small(partition, slices))
    return partition_pass(partition, slices, (Pass){"finding voxels", scan_block, &fill, NULL});
  const Site seed = partition->first_sites[segmentation->first_pieces[region]];
  return partition_fetch(partition, slices) && fill_from(&fill, seed - partition->block.origin);
}
