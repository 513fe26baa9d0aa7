#include "partition/summary.h"

#include "base/task.h"
#include "base/union_find.h"
#include "gmap/explicit.h"
#include "partition/labelling.h"
#include "partition/outside.h"

#include <zlib.h>

static bool sample_vertices(Summary *summary, const Block *block) {
  for (size_t slab = 0; slab < summary->junctions.count; slab++) {
    const IndexList *junctions = &summary->junctions.items[slab].junctions;
    for (size_t k = 0; k < junctions->count; k++) {
      for (unsigned corner = 0; corner < 4 && junction_may_be_vertex(junctions->items[k]);
           corner++) {
        const Site voxel =
            junction_pointel(junctions->items[k]) - lattice_corner(&block->lattice, corner);
        if (!VECTOR_PUSH(&summary->samples,
                         (Sample){voxel, block_region(block, voxel - block->origin)}))
          return false;
      }
    }
  }
  return true;
}

static bool measure(Summary *summary, const Block *block) {
  const size_t regions = block->region_count + (size_t)1;
  summary->extents.items = extents_new(regions, block->lattice.dimension);
  if (summary->extents.items == NULL) return false;
  summary->extents.count = summary->extents.capacity = regions * (size_t)block->lattice.dimension;
  extents_add_block(summary->extents.items, block);
  return surfel_counts_add(&summary->counts, block);
}

static bool summarise(Summary *summary, Block *block, const Lattice *whole, const Image *labels,
                      const PartitionOptions *options) {
  const bool is_whole =
      lattice_sites(&block->lattice) == lattice_sites(whole) && !block_has_ghost(block);
  WallTally tally;
  if (!block_tally(block, &tally)) return false;
  summary->batches.items[0].checksum = tally.checksum;
  if ((options->explicit_map && !junctions_admit(block, tally.surfels)) || !block_label(block) ||
      (options->has_outside && !(block_join_outside(block, whole, labels, options->outside) &&
                                 block_tally(block, &tally)))) {
    return false;
  }
  summary->surfels = tally.surfels;
  return fragments_find(&summary->fragments, block, labels) &&
         (!options->faces || faces_find(&summary->faces, block)) &&
         (!options->junctions ||
          (junctions_find(&summary->junctions, block, NULL, options->straight) &&
           (is_whole || sample_vertices(summary, block)))) &&
         (!options->measures || measure(summary, block));
}

static bool add_batch(Summary *summary, Block *block, const Lattice *whole, Slices *labels,
                      const PartitionOptions *options, Batch batch) {
  if (!block_read(block, whole, labels, batch.first, batch.end)) return false;
  Summary next = {0};
  bool ok =
      VECTOR_PUSH(&next.batches, batch) && summarise(&next, block, whole, &labels->view, options);
  summary->darts += junctions_darts(&next.junctions) + junctions_darts(&next.faces.junctions);
  ok = ok && check_dart_limit(summary->darts) && summary_append(summary, &next);
  summary_free(&next);
  return ok;
}

static uint64_t slice_checksum(const Image *view, size_t slice) {
  const size_t bytes = image_slice_size(view) * pixel_type_size(view->type);
  return crc32_z(0, (const Bytef *)view->data + (slice - view->first_slice) * bytes, bytes);
}

bool summary_read(Summary *summary, const Image *labels, const PartitionOptions *options,
                  size_t first, size_t end, Block *whole) {
  const size_t height = image_batch(labels);
  const bool at_once = end - first == image_slice_count(labels) && height >= end - first;
  Slices slices = {.image = labels};
  Lattice lattice;
  bool ok = lattice_init(&lattice, labels->dimension, labels->shape);
  if (labels->source != NULL) task_begin_pass();
  for (Batch batch = {.first = first}; ok && batch.first < end; batch.first = batch.end) {
    batch.end = end - batch.first > height ? batch.first + height : end;
    Block block = {0};
    ok = task_pass_progress("mapping slabs",
                            (double)(batch.first - first) / (double)(end - first)) &&
         mpi_continues() && add_batch(summary, &block, &lattice, &slices, options, batch);
    if (ok && batch.first == first && first > 0)
      summary->first_seam = slice_checksum(&slices.view, first - 1);
    if (ok && batch.end == end && end < image_slice_count(labels))
      summary->last_seam = slice_checksum(&slices.view, end - 1);
    if (at_once && whole != NULL) {
      *whole = block;
    } else {
      block_free(&block);
    }
  }
  if (labels->source != NULL) task_end_pass();
  slices_free(&slices);
  return ok;
}

bool summary_append(Summary *summary, Summary *next) {
  const RegionId offset = (RegionId)summary->fragments.list.count;
  for (size_t k = 0; k < next->batches.count; k++) next->batches.items[k].first_fragment += offset;
  for (size_t k = 0; k < next->samples.count; k++) next->samples.items[k].region += offset;
  summary->surfels += next->surfels;
  return fragments_append(&summary->fragments, &next->fragments) &&
         faces_append(&summary->faces, &next->faces, offset) &&
         VECTOR_MOVE(&summary->junctions, &next->junctions) &&
         surfel_counts_append(&summary->counts, &next->counts, offset) &&
         VECTOR_MOVE(&summary->batches, &next->batches) &&
         VECTOR_MOVE(&summary->samples, &next->samples) &&
         VECTOR_MOVE(&summary->extents, &next->extents);
}

bool summary_stitch(Summary *summary, uint32_t *region_count) {
  RegionId *regions = summary->fragments.seams.sets.items;
  *region_count = sets_number(regions, summary->fragments.list.count) - 1;
  for (size_t k = 0; k < summary->samples.count; k++)
    summary->samples.items[k].region = regions[summary->samples.items[k].region];
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    for (size_t k = 0; k < summary->counts.across[axis].count; k++) {
      SharedSurfels *shared = &summary->counts.across[axis].items[k];
      *shared = (SharedSurfels){regions[shared->a], regions[shared->b], shared->count};
    }
  }
  return faces_stitch(&summary->faces, regions);
}

bool summary_exchange(Summary *summary, Transfer transfer) {
  bool ok = transfer_bytes(transfer, &summary->surfels, sizeof summary->surfels) &&
            transfer_bytes(transfer, &summary->first_seam, sizeof summary->first_seam) &&
            transfer_bytes(transfer, &summary->last_seam, sizeof summary->last_seam) &&
            TRANSFER_VECTOR(transfer, &summary->batches) &&
            TRANSFER_VECTOR(transfer, &summary->fragments.list) &&
            seams_exchange(&summary->fragments.seams, transfer) &&
            faces_exchange(&summary->faces, transfer) &&
            junctions_exchange(&summary->junctions, transfer) &&
            TRANSFER_VECTOR(transfer, &summary->samples) &&
            TRANSFER_VECTOR(transfer, &summary->extents);
  for (int axis = 0; ok && axis < IMAGE_MAX_DIMENSION; axis++)
    ok = TRANSFER_VECTOR(transfer, &summary->counts.across[axis]);
  return ok;
}

void summary_free(Summary *summary) {
  VECTOR_FREE(&summary->batches);
  fragments_free(&summary->fragments);
  faces_free(&summary->faces);
  junctions_free(&summary->junctions);
  VECTOR_FREE(&summary->samples);
  surfel_counts_free(&summary->counts);
  VECTOR_FREE(&summary->extents);
}
