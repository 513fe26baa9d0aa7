// The closed surfaces that bound the regions of a map, and the inclusion tree that they give.
//
// Each n-cell of a closed map is one *surface* (a curve, in 2D) of one region: its outer surface,
// or that of a cavity. The *parent* of a region is the region in whose cavity it directly lies, or
// else the outside.
#pragma once

#include "base/vector.h"
#include "gmap/map.h"
#include "partition/block.h"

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
  RegionId *first_children, *next_siblings; // zero ends a list
} Surfaces;

// Sorts the surfaces by region, and finds the tree.
Surfaces *surfaces_new(const SurfaceList *found, uint32_t regions);
void surfaces_free(Surfaces *surfaces);
