#include "regions/region.h"

#include "partition/pass.h"

PixelValue region_label(const Segmentation *segmentation, RegionId region) {
  return image_get(segmentation->partition->labels, segmentation->first_pieces[region]);
}

Moments region_moments(const Segmentation *segmentation, RegionId region) {
  if (segmentation->moments != NULL) return segmentation->moments[region];
  return moments_of_constant(region_label(segmentation, region),
                             segmentation->partition->sizes[region]);
}

double voxel_volume(const Partition *partition) {
  return geometry_voxel_volume(&partition->geometry, partition->lattice.dimension);
}

bool region_area(Segmentation *segmentation, RegionId region, double *area) {
  const Contacts *contacts = segmentation_contacts(segmentation);
  if (contacts == NULL) return false;
  *area = 0;
  for (size_t k = contacts->starts[region]; k < contacts->starts[region + 1]; k++) {
    *area += contacts->list.items[contacts->of_region[k]].area;
  }
  return true;
}

bool region_neighbors(Segmentation *segmentation, RegionId region, IndexList *neighbors) {
  const Contacts *contacts = segmentation_contacts(segmentation);
  if (contacts == NULL) return false;
  for (size_t k = contacts->starts[region]; k < contacts->starts[region + 1]; k++) {
    const Contact *contact = &contacts->list.items[contacts->of_region[k]];
    const RegionId other = contact->a == region ? contact->b : contact->a;
    if (other != OUTSIDE && !VECTOR_PUSH(neighbors, other)) return false;
  }
  index_list_sort_unique(neighbors);
  return true;
}

static bool chain_pieces(Segmentation *segmentation) {
  if (segmentation->next_pieces != NULL) return true;
  const RegionId pieces = segmentation->partition->region_count;
  RegionId *later = memory_zeroed(segmentation->count + (size_t)1, sizeof *later);
  RegionId *next = later != NULL ? memory_zeroed(pieces + (size_t)1, sizeof *next) : NULL;
  for (RegionId piece = pieces; next != NULL && piece > 0; piece--) {
    next[piece] = later[segmentation->owners[piece]];
    later[segmentation->owners[piece]] = piece;
  }
  memory_free(later);
  segmentation->next_pieces = next;
  return next != NULL;
}

bool region_parts(Segmentation *segmentation, RegionId region, const Segmentation *fine,
                  IndexList *parts) {
  if (!chain_pieces(segmentation)) return false;
  RegionId piece = segmentation->first_pieces[region];
  do {
    const RegionId part = fine->owners[piece];
    if (fine->first_pieces[part] == piece && !VECTOR_PUSH(parts, part)) return false;
    piece = segmentation->next_pieces[piece];
  } while (piece != 0);
  return true;
}

static const Extent *piece_extents(Segmentation *finest) {
  if (finest->extents != NULL) return finest->extents;
  Extents extents = {0};
  if (partition_collect(finest->partition, &extent_collector, "measuring regions", &extents))
    return finest->extents = extents.list.items;
  extent_collector.release(&extents);
  return NULL;
}

const Extent *region_extents(Segmentation *segmentation, RegionId region) {
  Partition *partition = segmentation->partition;
  const int n = partition->lattice.dimension;
  const Extent *pieces = piece_extents(segmentation_finest(segmentation));
  if (pieces == NULL) return NULL;
  if (segmentation->extents == NULL) {
    segmentation->extents = extents_new(segmentation->count + (size_t)1, n);
    if (segmentation->extents == NULL) return NULL;
    extents_add_parts(segmentation->extents, pieces, segmentation->owners,
                      partition->region_count + (size_t)1, n);
  }
  return segmentation->extents + region * (size_t)n;
}

bool region_surroundings(Segmentation *segmentation, RegionId region, SliceRange *slices) {
  const Partition *partition = segmentation->partition;
  RegionId piece = segmentation->first_pieces[region];
  *slices = partition_surroundings(partition, piece);
  if (partition_is_whole(partition)) return true;
  if (!chain_pieces(segmentation)) return false;
  while ((piece = segmentation->next_pieces[piece]) != 0) {
    const size_t end = partition_surroundings(partition, piece).end;
    if (end > slices->end) slices->end = end;
  }
  return true;
}
