// The closed surfaces that bound the regions of a map, and the inclusion tree that they give.
//
// Each n-cell of a closed map is one *surface* (a curve, in 2D) of one region: its outer surface,
// or that of a cavity. The *parent* of a region is the region in whose cavity it directly lies, or
// else the outside.
#pragma once

#include "base/vector.h"
#include "gmap/map.h"
#include "regions/segmentation.h"

typedef struct Surface {
  Dart dart; // NO_DART for the outside of a bounded map
  RegionId region;
  uint32_t component; // of the map; numbered in the order of the list
} Surface;

typedef VECTOR(Surface) SurfaceList;

typedef struct Surfaces {
  // Those of region r run from starts[r] to starts[r + 1]: the outer one, then its cavities.
  Surface *list;
  uint32_t *starts;
  uint32_t count, component_count;
  RegionId *parents;
  RegionId *first_children,
      *next_siblings; // of objects, by surfaces_parent_object; zero ends a list
} Surfaces;

// Sorts the surfaces by region, and finds the tree.
Surfaces *surfaces_new(const SurfaceList *found, const Segmentation *segmentation);
void surfaces_free(Surfaces *surfaces);

// The nearest ancestor that is not of the background: an object, or the outside.
static inline RegionId surfaces_parent_object(const Surfaces *surfaces,
                                              const Segmentation *segmentation, RegionId region) {
  do {
    region = surfaces->parents[region];
  } while (segmentation_is_background(segmentation, region));
  return region;
}
