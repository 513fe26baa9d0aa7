#include "partition/slab_cache.h"

#include "base/bisect.h"
#include "base/error.h"
#include "base/index_map.h"
#include "base/task.h"
#include "partition/labelling.h"
#include "partition/outside.h"

#include <string.h>

struct Stream {
  Image *labels;
  Slices slices; // the last slice that was read, which is the next batch's ghost
  VECTOR(Batch) batches;
  Fragments fragments;    // its sets hold the region of each
  uint32_t *last_batches; // by region
  IndexMap samples;       // one more than the region, by voxel
  size_t first, end;      // the batches of the window
  Block *walls;           // by batch: as they were read, while they may be needed again
};

bool stream_start(Partition *partition, const Image *labels, Summary *summary) {
  Stream *stream = partition->stream = memory_zeroed(1, sizeof *stream);
  if (stream == NULL) return false;
  const size_t batches = summary->batches.count;
  stream->fragments = summary->fragments;
  summary->fragments = (Fragments){0};
  stream->slices.image = stream->labels = image_share(labels);
  stream->last_batches = memory_zeroed(partition->region_count + (size_t)1, sizeof(uint32_t));
  stream->walls = memory_zeroed(batches, sizeof(Block));
  if (stream->labels == NULL || stream->last_batches == NULL || stream->walls == NULL ||
      !VECTOR_APPEND(&stream->batches, summary->batches.items, batches) ||
      !index_map_reserve(&stream->samples, summary->samples.count + 1)) {
    return false;
  }
  for (size_t k = 0, batch = 0; k < stream->fragments.list.count; k++) {
    batch += batch + 1 < batches && k == stream->batches.items[batch + 1].first_fragment;
    stream->last_batches[stream->fragments.seams.sets.items[k]] = (uint32_t)batch;
  }
  for (size_t k = 0; k < summary->samples.count; k++) {
    const Sample sample = summary->samples.items[k];
    *index_map_slot(&stream->samples, sample.voxel + 1) = sample.region + (uint64_t)1;
  }
  stream->end = partition_is_whole(partition) ? 1 : 0; // a single batch has stayed as the window
  return true;
}

void stream_free(Stream *stream) {
  if (stream == NULL) return;
  for (size_t batch = 0; batch < stream->batches.count; batch++) block_free(&stream->walls[batch]);
  memory_free(stream->walls);
  slices_free(&stream->slices);
  image_free(stream->labels);
  VECTOR_FREE(&stream->batches);
  fragments_free(&stream->fragments);
  memory_free(stream->last_batches);
  index_map_free(&stream->samples);
  memory_free(stream);
}

static size_t batch_of(const Stream *stream, size_t slice) {
  size_t next = 1;
  BISECT(next, stream->batches.count, stream->batches.items[next].first <= slice);
  return next - 1;
}

static bool read_walls(const Partition *partition, size_t index) {
  Stream *stream = partition->stream;
  const Batch *batch = &stream->batches.items[index];
  Block *block = &stream->walls[index];
  if (block->run_starts != NULL) return true;
  WallTally tally;
  if (block_read(block, &partition->lattice, &stream->slices, batch->first, batch->end) &&
      block_tally(block, &tally) &&
      (tally.checksum == batch->checksum ||
       FAIL("the file has changed in slices %zu to %zu since its map was made",
            batch->first - (batch->first > 0), batch->end - 1))) {
    return true;
  }
  block_free(block);
  return false;
}

// The closing layer of each batch is overwritten by the next.
static void copy_walls(Block *window, const Block *batch, bool with_ghost) {
  const size_t first = with_ghost ? 0 : batch->first / 64;
  const size_t words = lattice_sites(&batch->lattice) / 64 - first;
  for (int axis = 0; axis < window->lattice.dimension; axis++) {
    memcpy(window->walls.along[axis] + (batch->origin - window->origin) / 64 + first,
           batch->walls.along[axis] + first, words * sizeof(uint64_t));
  }
}

// What no fragment claims was joined to the outside.
static bool name_regions(Partition *partition, size_t first, size_t end) {
  const Stream *stream = partition->stream;
  Block *window = &partition->window;
  RegionId *regions = memory_zeroed(window->region_count + (size_t)1, sizeof *regions);
  if (regions == NULL) return false;
  const size_t stop = end < stream->batches.count ? stream->batches.items[end].first_fragment
                                                  : stream->fragments.list.count;
  for (size_t k = stream->batches.items[first].first_fragment; k < stop; k++) {
    const Site site = stream->fragments.list.items[k].first;
    if (site != NO_SITE)
      regions[partition_region(partition, site)] = stream->fragments.seams.sets.items[k];
  }
  window->region_count = partition->region_count;
  const bool ok = block_rename(window, regions) &&
                  (partition->sizes[OUTSIDE] == 0 || block_open_to_outside(window));
  memory_free(regions);
  return ok;
}

enum { SMALL_BYTES = 1 << 28, TINY_BYTES = 1 << 22 };

static size_t plane_bytes(const Partition *partition, size_t first, size_t end) {
  const Batch *batches = partition->stream->batches.items;
  return (batches[end - 1].end - batches[first].first) * lattice_layer(&partition->lattice) / 8 *
         (size_t)partition->lattice.dimension;
}

// A small window takes about twice its bit planes, since those of its batches are kept too.
static bool is_small(const Partition *partition, size_t first, size_t end) {
  const size_t bytes = plane_bytes(partition, first, end);
  // A user who has chosen the batch has chosen the scale.
  if (partition->stream->labels->source->batch > 0 && end - first > 8) return false;
  return bytes <= TINY_BYTES || (bytes <= SMALL_BYTES && bytes <= memory_available() / 8);
}

// Each plane alone may be granted, and the kernel would then kill the process as they fill.
static bool check_room(const Partition *partition, size_t first, size_t end) {
  const size_t bytes = plane_bytes(partition, first, end);
  const size_t left = bytes > SMALL_BYTES ? memory_available() : SIZE_MAX;
  const Batch *batches = partition->stream->batches.items;
  return bytes <= left ||
         FAIL(ERROR_OUT_OF_MEMORY ": this needs the walls of slices %zu to %zu at once, which take "
                                  "%zu MiB, and %zu MiB are left",
              batches[first].first, batches[end - 1].end - 1, bytes >> 20, left >> 20);
}

static bool move_window(Partition *partition, size_t first, size_t end) {
  Stream *stream = partition->stream;
  const Batch *batches = stream->batches.items;
  Block *window = &partition->window;
  const bool keeps = end - first < stream->batches.count && is_small(partition, first, end);
  for (size_t batch = stream->first; batch < stream->end; batch++) {
    if (batch < first || batch >= end) block_free(&stream->walls[batch]);
  }
  block_free(window);
  stream->first = first;
  stream->end = end;
  bool ok = check_room(partition, first, end) &&
            block_start(window, &partition->lattice, batches[first].first, batches[end - 1].end);
  task_begin_pass();
  for (size_t batch = first; ok && batch < end; batch++) {
    ok = task_pass_progress("fetching slabs", (double)(batch - first) / (double)(end - first)) &&
         read_walls(partition, batch);
    if (ok) copy_walls(window, &stream->walls[batch], batch == first);
    if (!keeps) block_free(&stream->walls[batch]);
  }
  ok = ok && block_label(window) && name_regions(partition, first, end);
  task_end_pass();
  if (!ok) block_free(window);
  return ok;
}

static bool holds(const Partition *partition, size_t first, size_t end) {
  return partition->window.end > 0 && partition->stream->first <= first &&
         end <= partition->stream->end;
}

bool partition_fetch_is_small(const Partition *partition, SliceRange slices) {
  const Stream *stream = partition->stream;
  if (stream == NULL) return true;
  const size_t first = batch_of(stream, slices.first);
  const size_t end = batch_of(stream, slices.end - 1) + 1;
  return holds(partition, first, end) || is_small(partition, first, end);
}

bool partition_fetch(Partition *partition, SliceRange slices) {
  Stream *stream = partition->stream;
  if (stream == NULL) return true;
  size_t first = batch_of(stream, slices.first);
  size_t end = batch_of(stream, slices.end - 1) + 1;
  if (holds(partition, first, end)) return true;
  // Questions tend to come in scan order, but not quite.
  while (stream->first < first && first <= stream->end && is_small(partition, first - 1, end))
    first--;
  while (stream->first <= end && end < stream->end && is_small(partition, first, end + 1)) end++;
  const bool ok = move_window(partition, first, end);
  slices_shrink(&stream->slices);
  return ok;
}

SliceRange partition_surroundings(const Partition *partition, RegionId region) {
  enum { MARGIN = 2 };
  const Stream *stream = partition->stream;
  const SliceRange all = partition_all(partition);
  if (stream == NULL || region == OUTSIDE) return all;
  const size_t first = partition->first_sites[region] / lattice_layer(&partition->lattice) - 1;
  const size_t end = stream->batches.items[stream->last_batches[region]].end + MARGIN;
  return (SliceRange){first > MARGIN ? first - MARGIN : 0, end < all.end ? end : all.end};
}

bool partition_fetch_region(Partition *partition, Site site, RegionId *region) {
  if (!partition_is_whole(partition)) {
    const uint64_t sampled = index_map_get(&partition->stream->samples, site + 1);
    const size_t layer = site / lattice_layer(&partition->lattice);
    *region = sampled > 0 ? (RegionId)(sampled - 1) : OUTSIDE;
    if (sampled > 0 || layer == 0 || layer > partition_slice_count(partition)) return true;
    if (!partition_fetch(partition, (SliceRange){layer - 1, layer})) return false;
  }
  *region = partition_region(partition, site);
  return true;
}

Source partition_source(const Partition *partition) {
  const Stream *stream = partition->stream;
  if (stream == NULL) return (Source){0};
  const Source *labels = stream->labels->source;
  return (Source){.depth = stream->batches.items[0].end,
                  .batch = labels->batch,
                  .nesting = labels->nesting + 1};
}

// Where the slices end that can be visited at once with the first of them.
static size_t step_end(const Partition *partition, const Pass *pass, SliceRange slices) {
  const Stream *stream = partition->stream;
  size_t end = slices.end;
  if (stream != NULL) {
    const size_t batch = batch_of(stream, slices.first);
    const size_t last = holds(partition, batch, batch + 1) ? stream->end - 1 : batch;
    if (stream->batches.items[last].end < end) end = stream->batches.items[last].end;
  }
  const size_t height = pass->along != NULL ? image_batch(pass->along) : SIZE_MAX;
  return height < end - slices.first ? slices.first + height : end;
}

// The image along is read first: if it is painted from this partition, that moves the window.
static bool step(Partition *partition, const Pass *pass, Slices *along, SliceRange slices) {
  const Stream *stream = partition->stream;
  const size_t held = slices.first - (slices.first > 0);
  if (pass->along != NULL && !slices_load(along, held, slices.end - held)) return false;
  if (stream != NULL) {
    const size_t first = batch_of(stream, slices.first);
    const size_t end = batch_of(stream, slices.end - 1) + 1;
    if (!holds(partition, first, end) && !move_window(partition, first, end)) return false;
  }
  const Block part = block_part(&partition->window, &partition->lattice, slices.first, slices.end);
  return pass->visit(pass->context, &part, pass->along != NULL ? &along->view : NULL);
}

static bool run_pass(Partition *partition, SliceRange slices, const Pass *pass) {
  const bool on_disk =
      partition->stream != NULL || (pass->along != NULL && pass->along->source != NULL);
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
  if (partition->stream != NULL) slices_shrink(&partition->stream->slices);
  slices_free(&along);
  return ok;
}

bool partition_pass(Partition *partition, SliceRange slices, Pass pass) {
  Image *held = NULL;
  Image recast;
  if (pass.along != NULL) {
    if (!image_recast(pass.along, partition->lattice.dimension, &recast, &held)) return false;
    pass.along = &recast;
  }
  const bool ok = run_pass(partition, slices, &pass);
  image_free(held);
  return ok;
}
