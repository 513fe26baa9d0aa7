// The measures of measures/surface_areas.h for some surfels alone, such as those of one face. It
// follows links from surfel to surfel, so its time does not depend on the rest of the image.
#pragma once

#include "measures/surfel_normals.h"
#include "regions/segmentation.h"

static inline uint64_t surfel_key(Element surfel) {
  return 3 * surfel.site + (uint64_t)surfel.axis;
}

// `keys` are those of different surfels, and are best sorted if the image is on disk. A surfel
// inside a region counts as flat.
bool surfels_surface(const Segmentation *segmentation, const IndexList *keys,
                     SurfaceMeasures *measures);
