#include "partition/patch.h"

#include "base/task.h"

// The patch of `before` with its regions renamed, and the moved spans laid over it.
static bool compose(Spans *patch, const Spans *before, const RegionId *heirs, const Spans *moved) {
  Site done = 0;
  bool ok = true;
  for (size_t old = 0, next = 0; ok && (old < before->count || next < moved->count);) {
    const Site limit = next < moved->count ? moved->items[next].first : NO_SITE;
    Span span = old < before->count ? before->items[old] : (Span){NO_SITE, NO_SITE, OUTSIDE};
    if (span.first < done) span.first = done;
    if (span.end <= done) {
      old++;
      continue;
    }
    span = span.first < limit
               ? (Span){span.first, span.end < limit ? span.end : limit, heirs[span.region]}
               : moved->items[next++];
    ok = spans_add(patch, span);
    done = span.end;
  }
  VECTOR_TRIM(patch);
  return ok;
}

Partition *partition_patched(Partition *before, uint32_t count, const RegionId *heirs,
                             const Spans *moved) {
  Partition *partition = memory_new(1, sizeof *partition);
  if (partition == NULL) return NULL;
  Partition *original = before->original != NULL ? before->original : before;
  const size_t originals = original->region_count + (size_t)1;
  *partition = (Partition){.references = 1,
                           .lattice = before->lattice,
                           .geometry = before->geometry,
                           .region_count = count,
                           .has_background = before->has_background,
                           .background = before->background,
                           .first_sites = memory_new(count + (size_t)1, sizeof(Site)),
                           .sizes = memory_new(count + (size_t)1, sizeof(uint64_t)),
                           .original = partition_retain(original),
                           .heirs = memory_new(originals, sizeof(RegionId))};
  if (partition->first_sites == NULL || partition->sizes == NULL || partition->heirs == NULL ||
      !compose(&partition->patch, &before->patch, heirs, moved)) {
    partition_release(partition);
    return NULL;
  }
  for (size_t region = 0; region < originals; region++)
    partition->heirs[region] = heirs[before == original ? region : before->heirs[region]];
  return partition;
}

// The labels of an edited partition. It holds no reference, since the partition outlives it.
typedef struct EditedLabels {
  Source source;
  const Partition *partition;
} EditedLabels;

static void paint_label(const Image *labels, RegionId region, void *voxels, size_t first,
                        size_t count) {
  switch (labels->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t k = first; k < first + count; k++)                                                 \
      ((Type *)voxels)[k] = ((const Type *)labels->data)[region];                                  \
    break;
    PIXEL_TYPES(X)
#undef X
  }
}

static bool read_labels(Source *source, size_t first, size_t count, void *voxels) {
  const Partition *partition = ((const EditedLabels *)source)->partition;
  const Lattice *lattice = &partition->lattice;
  const size_t start = first * lattice_slice_size(lattice);
  for (size_t slice = first; slice < first + count; slice++) {
    if (!partition_fetch(partition->original, (SliceRange){slice, slice + 1}) || !task_continues())
      return false;
    const Block part = block_part(&partition->original->block, lattice, slice, slice + 1);
    for (RunCursor at = runs_start(&part); runs_next(&at);) {
      paint_label(partition->labels, partition->heirs[at.run.region], voxels, at.run.index - start,
                  at.run.length);
    }
  }
  const Spans *patch = &partition->patch;
  const Site layer = lattice_layer(lattice);
  for (size_t k = spans_find(patch, (first + 1) * layer);
       k < patch->count && patch->items[k].first < (first + count + 1) * layer; k++) {
    const Span span = patch->items[k];
    paint_label(partition->labels, span.region, voxels, lattice_voxel(lattice, span.first) - start,
                span.end - span.first);
  }
  return true;
}

bool partition_settle(Partition *partition) {
  if (!partition_is_pending(partition)) return true;
  const SlabCache *cache = partition->original->cache;
  const Image layout = partition_layout(partition);
  Source kind = cache != NULL ? slab_cache_source(cache) : (Source){0};
  kind.read = read_labels;
  Image *labels = image_on_source(&layout, &kind, sizeof(EditedLabels));
  if (labels != NULL) ((EditedLabels *)labels->source)->partition = partition;
  if (cache == NULL) labels = image_loaded(labels);
  const bool ok = labels != NULL && partition_read_own(partition, labels);
  image_free(labels);
  return ok;
}
