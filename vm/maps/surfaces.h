// The closed surfaces that bound the regions of a map, one for each n-cell, and what follows from
// them: the inclusion tree and the Betti numbers.
#pragma once

#include "maps/image_map.h"

typedef struct Surface {
  Dart dart; // NO_DART for the outside of a bounded map
  RegionId region;
  uint32_t component;
} Surface;

typedef VECTOR(Surface) SurfaceList;

struct Surfaces {
  // Those of region r run from starts[r] to starts[r + 1]: the outer one, then its cavities.
  Surface *list;
  uint32_t *starts;
  uint32_t count, component_count;

  RegionId *parents;
  RegionId *first_children, *next_siblings; // zero ends a list
};

// Made on first use, and kept by the map. With inner walls, they are those of its surfel map.
const Surfaces *image_map_surfaces(ImageMap *map);

// A new reference to the smallest closed map of the same regions, which has the same surfaces. In
// 2D and 3D it is a skeleton or a level above one, made now if need be.
ImageMap *image_map_simplest(ImageMap *map);

// The n-cells of a closed map, or for i one higher its components.
bool surfaces_count(ImageMap *map, int i, uint64_t *count);

void surfaces_free(Surfaces *surfaces);

// Adds the n-cells that bound a region, by their least darts: the outer one, then its cavities.
bool region_boundaries(ImageMap *map, RegionId region, IndexList *cells);

// Its (n-1)-cells, in rising order.
bool region_faces(ImageMap *map, RegionId region, IndexList *cells);

// Those of them that it shares with another region.
bool region_faces_with(ImageMap *map, RegionId region, RegionId other, IndexList *cells);

// For each region of a 3D map, the sum of the Euler characteristics of its surfaces.
const int64_t *image_map_euler(ImageMap *map);

// For up to three dimensions; the numbers beyond the dimension are zero.
bool region_betti(ImageMap *map, RegionId region, int64_t betti[3]);
