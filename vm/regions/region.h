// Facts about one region of a segmentation: its label, its area, its neighbours and its place.
#pragma once

#include "regions/region_runs.h"

// The label of its first voxel.
PixelValue region_label(const Segmentation *segmentation, RegionId region);

// Finds the first piece of the region that has its main label: the label that most of its voxels
// have, and among equals the one met first in scan order.
bool region_main_piece(Segmentation *segmentation, RegionId region, RegionId *piece);

// Whether the voxels of the region have the label of the background. Those of the outside may too.
bool region_shows_background(const Segmentation *segmentation, RegionId region);

// Of the first channel. Without a grey image, they are the moments of the label.
Moments region_moments(const Segmentation *segmentation, RegionId region);

// Over all channels, as regions/channels.h defines them; or of the label.
double region_mean(const Segmentation *segmentation, RegionId region);
double region_error(const Segmentation *segmentation, RegionId region);

// In physical units.
double voxel_volume(const Partition *partition);
bool region_area(Segmentation *segmentation, RegionId region, double *area);

// The contacts of one region. They stay valid as long as the segmentation.
typedef struct OwnContacts {
  const Contact *list;
  const uint32_t *places; // of its contacts in the list; NULL if the list has no others
  size_t count;
} OwnContacts;

bool region_contacts(Segmentation *segmentation, RegionId region, OwnContacts *contacts);

static inline const Contact *own_contact(const OwnContacts *contacts, size_t k) {
  return &contacts->list[contacts->places != NULL ? contacts->places[k] : k];
}

// Sets `*contact` to NULL if the two share no surfel.
bool region_contact(Segmentation *segmentation, RegionId a, RegionId b, const Contact **contact);

// In rising order, without the outside and the background.
bool region_neighbors(Segmentation *segmentation, RegionId region, IndexList *neighbors);

// The regions of `fine` that make up the region, in rising order.
bool region_parts(Segmentation *segmentation, RegionId region, const Segmentation *fine,
                  IndexList *parts);

// The extents of the region, one for each axis. They are found on first use, and kept.
const Extent *region_extents(Segmentation *segmentation, RegionId region);
