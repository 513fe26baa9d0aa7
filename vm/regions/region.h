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

// Sets `*contact` to NULL if the two share no surfel.
bool region_contact(Segmentation *segmentation, RegionId a, RegionId b, const Contact **contact);

// In rising order, without the outside and the background.
bool region_neighbors(Segmentation *segmentation, RegionId region, IndexList *neighbors);

// The regions of `fine` that make up the region, in rising order.
bool region_parts(Segmentation *segmentation, RegionId region, const Segmentation *fine,
                  IndexList *parts);

// The extents of the region, one for each axis. They are found on first use, and kept.
const Extent *region_extents(Segmentation *segmentation, RegionId region);
