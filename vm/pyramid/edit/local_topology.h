// The Betti numbers of one region and the faces of its contacts, without the map of the whole
// image. They depend only on the voxels that touch the region, so the map of a box round it gives
// them.
#pragma once

#include "regions/segmentation.h"

// As region_local_measures, with `betti` and the contacts' `faces`.
const LocalMeasures *region_local_topology(Segmentation *segmentation, RegionId region);
