#include "partition/pass.h"

#include "base/task.h"
#include "partition/patch.h"

// Where the slices end that can be visited at once with the first of them.
static size_t step_end(const Partition *partition, const Pass *pass, SliceRange slices) {
  const size_t reach =
      partition->cache != NULL ? slab_cache_reach(partition->cache, slices.first) : slices.end;
  const size_t end = reach < slices.end ? reach : slices.end;
  const size_t height = pass->along != NULL ? image_batch(pass->along) : SIZE_MAX;
  return height < end - slices.first ? slices.first + height : end;
}

// The image along is read first. It may be painted from this very partition, and reading it then
// changes what the cache holds.
static bool step(Partition *partition, const Pass *pass, Slices *along, SliceRange slices) {
  const size_t held = slices.first - (slices.first > 0);
  if (pass->along != NULL && !slices_load(along, held, slices.end - held)) return false;
  if (partition->cache != NULL && !slab_cache_advance(partition->cache, slices)) return false;
  const Block part = block_part(&partition->block, &partition->lattice, slices.first, slices.end);
  return pass->visit(pass->context, &part, pass->along != NULL ? &along->view : NULL);
}

static bool run_pass(Partition *partition, SliceRange slices, const Pass *pass) {
  const bool on_disk =
      partition->cache != NULL || (pass->along != NULL && pass->along->source != NULL);
  Slices along = {.image = pass->along};
  bool ok = true;
  if (on_disk) task_begin_pass();
  for (size_t slice = slices.first; ok && slice < slices.end;) {
    const size_t end = step_end(partition, pass, (SliceRange){slice, slices.end});
    ok = task_pass_progress(pass->stage,
                            (double)(slice - slices.first) / (double)(slices.end - slices.first)) &&
         step(partition, pass, &along, (SliceRange){slice, end});
    slice = end;
  }
  if (on_disk) task_end_pass();
  if (partition->cache != NULL) slab_cache_end_pass(partition->cache);
  slices_free(&along);
  return ok;
}

bool partition_pass(Partition *partition, SliceRange slices, Pass pass) {
  Image *held = NULL;
  Image recast;
  if (!partition_settle(partition)) return false;
  if (pass.along != NULL) {
    if (!image_with_dimension(pass.along, partition->lattice.dimension, &recast, &held))
      return false;
    pass.along = &recast;
  }
  const bool ok = run_pass(partition, slices, &pass);
  image_free(held);
  return ok;
}

typedef struct Collection {
  const Collector *collector;
  void *findings;
} Collection;

static bool collect_block(void *context, const Block *block, const Image *view) {
  (void)view;
  const Collection *collection = context;
  return collection->collector->collect(collection->findings, block);
}

bool partition_collect(Partition *partition, const Collector *collector, const char *stage,
                       void *findings) {
  return findings_take(&partition->findings, collector, findings) ||
         partition_pass(partition, partition_all(partition),
                        (Pass){stage, collect_block, &(Collection){collector, findings}, NULL});
}
