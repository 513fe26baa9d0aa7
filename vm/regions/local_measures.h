// The contacts and the extents of one region, found from its own voxels.
//
// Otherwise those of all regions are found together, by a pass over the image. After an edit, that
// would cost far more than the edit did. So a segmentation that an edit has made measures
// *locally*, region by region, until the questions have reached so many voxels that a pass is
// quicker. Both ways give the same numbers, to the last bit.
#pragma once

#include "regions/segmentation.h"

// Whether the region is to be measured locally.
bool region_is_local(const Segmentation *segmentation, RegionId region);

// Of two regions, the one through which their contact is found more quickly.
RegionId region_easier(const Segmentation *segmentation, RegionId a, RegionId b);

// Found on first use, and kept by the segmentation. For 2D and 3D.
LocalMeasures *region_local_measures(Segmentation *segmentation, RegionId region);

// Calls `visit` for each span of sites that lies beside `span` across the axis.
typedef bool BesideVisit(void *context, Span span, int axis, Span beside);
bool span_visit_beside(Partition *partition, Span span, BesideVisit *visit, void *context);
