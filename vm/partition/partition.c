#include "partition/partition.h"

#include "partition/mpi_gather.h"
#include "partition/slab_cache.h"

#include <string.h>

static bool describe_regions(Partition *partition, const Fragments *fragments, PixelType type) {
  const size_t count = partition->region_count + (size_t)1;
  partition->first_sites = memory_new(count, sizeof(Site));
  partition->sizes = memory_zeroed(count, sizeof(uint64_t));
  partition->labels = image_new(1, &count, type);
  if (partition->first_sites == NULL || partition->sizes == NULL || partition->labels == NULL) {
    return false;
  }
  memset(partition->first_sites, 0xff, count * sizeof(Site));
  const size_t size = pixel_type_size(type);
  for (size_t k = 0; k < fragments->list.count; k++) {
    const Fragment *fragment = &fragments->list.items[k];
    const RegionId region = fragments->seams.sets.items[k];
    partition->sizes[region] += fragment->size;
    if (fragment->first >= partition->first_sites[region]) continue;
    partition->first_sites[region] = fragment->first;
    memcpy((char *)partition->labels->data + region * size, &fragment->label, size);
  }
  return true;
}

static bool take_findings(Partition *partition, Summary *summary) {
  partition->surfels = summary->surfels;
  partition->faces = summary->faces;
  partition->junctions = summary->junctions;
  partition->counts = summary->counts;
  summary->faces = (Faces){0};
  summary->junctions = (Junctions){0};
  summary->counts = (SurfelCounts){0};
  if (summary->extents.count == 0) return true;
  const int n = partition->lattice.dimension;
  partition->extents = extents_new(partition->region_count + (size_t)1, n);
  if (partition->extents == NULL) return false;
  extents_add_parts(partition->extents, summary->extents.items, summary->fragments.seams.sets.items,
                    summary->fragments.list.count, n);
  return true;
}

static bool build(Partition *partition, const Image *labels, const PartitionOptions *options) {
  const bool shared = labels->source != NULL && mpi_is_waiting();
  Summary summary = {0};
  const bool ok = lattice_init(&partition->lattice, labels->dimension, labels->shape) &&
                  (shared ? summary_gather(&summary, labels, options)
                          : summary_read(&summary, labels, options, 0, image_slice_count(labels),
                                         &partition->window)) &&
                  summary_stitch(&summary, &partition->region_count) &&
                  describe_regions(partition, &summary.fragments, labels->type) &&
                  take_findings(partition, &summary) &&
                  (labels->source == NULL || stream_start(partition, labels, &summary));
  summary_free(&summary);
  return ok;
}

Partition *partition_new(const Image *labels, const PartitionOptions *options) {
  Partition *partition = memory_zeroed(1, sizeof *partition);
  if (partition == NULL) return NULL;
  partition->references = 1;
  partition->geometry = labels->geometry;
  const bool ok = build(partition, labels, options != NULL ? options : &(PartitionOptions){0});
  if (ok) return partition;
  partition_release(partition);
  return NULL;
}

Partition *partition_retain(Partition *partition) {
  partition->references++;
  return partition;
}

void partition_release(Partition *partition) {
  if (partition == NULL || --partition->references > 0) return;
  block_free(&partition->window);
  stream_free(partition->stream);
  memory_free(partition->first_sites);
  memory_free(partition->sizes);
  image_free(partition->labels);
  faces_free(&partition->faces);
  junctions_free(&partition->junctions);
  surfel_counts_free(&partition->counts);
  memory_free(partition->extents);
  memory_free(partition);
}

Image partition_layout(const Partition *partition) {
  const Lattice *lattice = &partition->lattice;
  Image layout = {.dimension = lattice->dimension,
                  .size = lattice_slice_size(lattice) * partition_slice_count(partition),
                  .type = partition->labels->type,
                  .geometry = partition->geometry};
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++)
    layout.shape[axis] = axis < layout.dimension ? lattice->shape[axis] : 1;
  return layout;
}
