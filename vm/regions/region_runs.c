#include "regions/region_runs.h"

#include "base/index_set.h"
#include "base/task.h"
#include "partition/pass.h"

// A flood fill from span to span.
typedef struct Fill {
  const Partition *partition;
  const RegionId *owners;
  RegionId region;
  IndexSet seen;
  IndexList starts;
  Spans *runs;
} Fill;

// Adds the region's spans that reach between two sites of a row.
static bool fill_between(Fill *fill, Site first, Site end) {
  for (Span span = {.end = first}; span.end < end;) {
    span = partition_span(fill->partition, span.end, end);
    if (fill->owners[span.region] != fill->region) continue;
    bool added = false;
    if (!index_set_add(&fill->seen, span.first, &added)) return false;
    if (added && !VECTOR_PUSH(&fill->starts, span.first)) return false;
  }
  return true;
}

static bool fill_from(Fill *fill, Site seed) {
  const Lattice *lattice = &fill->partition->lattice;
  const Site row = lattice->stride[1];
  bool ok = fill_between(fill, seed, seed + 1);
  for (size_t next = 0; ok && next < fill->starts.count; next++) {
    const Site first = fill->starts.items[next];
    const Site end = partition_span(fill->partition, first, first - first % row + row).end;
    ok = fill_between(fill, first - 1, first) && fill_between(fill, end, end + 1) &&
         task_continues();
    for (int axis = 1; ok && axis < lattice->dimension; axis++) {
      const Site step = lattice->stride[axis];
      ok = fill_between(fill, first - step, end - step) &&
           fill_between(fill, first + step, end + step);
    }
  }
  index_list_sort_unique(&fill->starts);
  for (size_t k = 0; ok && k < fill->starts.count; k++) {
    const Site first = fill->starts.items[k];
    ok = spans_add(fill->runs, partition_span(fill->partition, first, first - first % row + row));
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
        !VECTOR_PUSH(fill->runs, (Span){first, first + at.run.length, at.run.region}))
      return false;
  }
  return true;
}

bool region_runs(Segmentation *segmentation, RegionId region, Spans *runs) {
  Partition *partition = segmentation->partition;
  Fill fill = {partition, segmentation->owners, region, .runs = runs};
  SliceRange slices;
  if (region == OUTSIDE && partition->sizes[OUTSIDE] == 0) return true;
  if (!region_surroundings(segmentation, region, &slices)) return false;
  // The voxels of the outside need not be connected within the image.
  if (region == OUTSIDE || !partition_fetch_is_small(partition, slices))
    return partition_pass(partition, slices, (Pass){"finding voxels", scan_block, &fill, NULL});
  const Site seed = partition->first_sites[segmentation->first_pieces[region]];
  return partition_fetch(partition, slices) && fill_from(&fill, seed);
}

bool region_surroundings(Segmentation *segmentation, RegionId region, SliceRange *slices) {
  const Partition *partition = segmentation->partition;
  RegionId piece = segmentation->first_pieces[region];
  *slices = partition_surroundings(partition, piece);
  if (partition->cache == NULL || partition_is_whole(partition)) return true;
  if (!segmentation_chain_pieces(segmentation)) return false;
  while ((piece = segmentation->next_pieces[piece]) != 0) {
    const size_t end = partition_surroundings(partition, piece).end;
    if (end > slices->end) slices->end = end;
  }
  return true;
}
