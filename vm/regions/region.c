#include "regions/region.h"

#include "partition/pass.h"
#include "regions/local_measures.h"

#include <stdlib.h>

PixelValue region_label(const Segmentation *segmentation, RegionId region) {
  return image_get(segmentation->partition->labels, segmentation->first_pieces[region]);
}

bool region_shows_background(const Segmentation *segmentation, RegionId region) {
  const Partition *partition = segmentation->partition;
  if (region != OUTSIDE) return segmentation_is_background(segmentation, region);
  return partition->has_background && region_label(segmentation, OUTSIDE) == partition->background;
}

Moments region_moments(const Segmentation *segmentation, RegionId region) {
  if (segmentation->moments != NULL) return *segmentation_channels(segmentation, region).first;
  return moments_of_constant(region_label(segmentation, region),
                             segmentation->partition->sizes[region]);
}

static double measure(const Segmentation *segmentation, RegionId region,
                      double (*statistic)(const Channels *channels)) {
  if (segmentation->moments != NULL) {
    const Channels channels = segmentation_channels(segmentation, region);
    return statistic(&channels);
  }
  const Moments moments = region_moments(segmentation, region);
  return statistic(&(Channels){.first = &moments, .count = 1});
}

double region_mean(const Segmentation *segmentation, RegionId region) {
  return measure(segmentation, region, channels_mean);
}

double region_error(const Segmentation *segmentation, RegionId region) {
  return measure(segmentation, region, channels_error);
}

double voxel_volume(const Partition *partition) {
  return geometry_voxel_volume(&partition->geometry, partition->lattice.dimension);
}

// The contacts of the region alone, if it is measured locally, and else all.
static const Contacts *contacts_around(Segmentation *segmentation, RegionId region) {
  if (segmentation->contacts.starts != NULL || !region_is_local(segmentation, region))
    return segmentation_contacts(segmentation);
  const LocalMeasures *local = region_local_measures(segmentation, region);
  return local != NULL ? &local->contacts : NULL;
}

// The contacts of one region. They stay valid as long as the segmentation.
typedef struct OwnContacts {
  const Contact *list;
  const uint32_t *places; // of its contacts in the list; NULL if the list has no others
  size_t count;
} OwnContacts;

static inline const Contact *own_contact(const OwnContacts *contacts, size_t k) {
  return &contacts->list[contacts->places != NULL ? contacts->places[k] : k];
}

static bool region_contacts(Segmentation *segmentation, RegionId region, OwnContacts *own) {
  const Contacts *found = contacts_around(segmentation, region);
  if (found == NULL) return false;
  *own = (OwnContacts){found->list.items, NULL, found->list.count};
  if (found->starts == NULL) return true;
  own->places = found->of_region + found->starts[region];
  own->count = found->starts[region + 1] - found->starts[region];
  return true;
}

bool region_contact(Segmentation *segmentation, RegionId a, RegionId b, const Contact **contact) {
  const Contacts *contacts = contacts_around(segmentation, region_easier(segmentation, a, b));
  *contact = contacts != NULL ? contacts_between(contacts, a, b) : NULL;
  return contacts != NULL;
}

bool region_area(Segmentation *segmentation, RegionId region, double *area) {
  OwnContacts contacts;
  if (!region_contacts(segmentation, region, &contacts)) return false;
  *area = 0;
  for (size_t k = 0; k < contacts.count; k++) *area += own_contact(&contacts, k)->area;
  return true;
}

bool region_neighbors(Segmentation *segmentation, RegionId region, IndexList *neighbors) {
  OwnContacts contacts;
  if (!region_contacts(segmentation, region, &contacts)) return false;
  for (size_t k = 0; k < contacts.count; k++) {
    const Contact *contact = own_contact(&contacts, k);
    const RegionId other = contact->a == region ? contact->b : contact->a;
    if (other == OUTSIDE || segmentation_is_background(segmentation, other)) continue;
    if (!VECTOR_PUSH(neighbors, other)) return false;
  }
  index_list_sort_unique(neighbors);
  return true;
}

bool region_parts(Segmentation *segmentation, RegionId region, const Segmentation *fine,
                  IndexList *parts) {
  if (!segmentation_chain_pieces(segmentation)) return false;
  RegionId piece = segmentation->first_pieces[region];
  do {
    const RegionId part = fine->owners[piece];
    if (fine->first_pieces[part] == piece && !VECTOR_PUSH(parts, part)) return false;
    piece = segmentation->next_pieces[piece];
  } while (piece != 0);
  return true;
}

typedef struct LabelledPiece {
  PixelValue label;
  RegionId piece;
} LabelledPiece;

static int by_label(const void *first, const void *second) {
  const LabelledPiece *a = first;
  const LabelledPiece *b = second;
  if (a->label != b->label) return a->label < b->label ? -1 : 1;
  return (a->piece > b->piece) - (a->piece < b->piece);
}

// Sorts the pieces, and gives the first one of the label that has the most voxels.
static RegionId choose_main_piece(const Partition *partition, LabelledPiece *pieces, size_t count) {
  qsort(pieces, count, sizeof *pieces, by_label);
  RegionId best = 0;
  uint64_t most = 0;
  for (size_t first = 0, end = 0; first < count; first = end) {
    uint64_t size = 0;
    for (; end < count && pieces[end].label == pieces[first].label; end++)
      size += partition->sizes[pieces[end].piece];
    if (size < most || (size == most && pieces[first].piece > best)) continue;
    best = pieces[first].piece;
    most = size;
  }
  return best;
}

static bool find_main_piece(Segmentation *segmentation, RegionId region) {
  const Partition *partition = segmentation->partition;
  VECTOR(LabelledPiece) pieces = {0};
  bool ok = segmentation_chain_pieces(segmentation);
  for (RegionId piece = segmentation->first_pieces[region]; ok && piece != 0;
       piece = segmentation->next_pieces[piece])
    ok = VECTOR_PUSH(&pieces, (LabelledPiece){image_get(partition->labels, piece), piece});
  if (ok && pieces.count > 0)
    segmentation->main_pieces[region] = choose_main_piece(partition, pieces.items, pieces.count);
  VECTOR_FREE(&pieces);
  return ok;
}

bool region_main_piece(Segmentation *segmentation, RegionId region, RegionId *piece) {
  *piece = region;
  if (segmentation->finest == NULL || region == OUTSIDE) return true;
  if (segmentation->main_pieces == NULL)
    segmentation->main_pieces = memory_zeroed(segmentation->count + (size_t)1, sizeof(RegionId));
  if (segmentation->main_pieces == NULL ||
      (segmentation->main_pieces[region] == 0 && !find_main_piece(segmentation, region)))
    return false;
  *piece = segmentation->main_pieces[region];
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
  if (segmentation->extents == NULL && region_is_local(segmentation, region)) {
    const LocalMeasures *local = region_local_measures(segmentation, region);
    return local != NULL ? local->extents : NULL;
  }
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
