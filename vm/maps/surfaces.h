// The topology of the regions of any map of an image: their surfaces, faces and Betti numbers. For
// a map that is not explicit, these functions may first build a smaller one that is.
#pragma once

#include "maps/image_map.h"

// Made on first use, and kept by the map. For the pixel grid, they are those of its surfel map.
const Surfaces *image_map_surfaces(ImageMap *map);

// A new reference to the smallest closed map of the same regions, which has the same surfaces. In
// 2D and 3D it is an explicit map or a level above one, made now if need be.
ImageMap *image_map_simplest(ImageMap *map);

// Adds the n-cells that bound a region, by their least darts: the outer one, then its cavities.
bool region_boundaries(ImageMap *map, RegionId region, IndexList *cells);

// Adds the (n-1)-cells of a region, in rising order.
bool region_faces(ImageMap *map, RegionId region, IndexList *cells);

// Only the (n-1)-cells that it shares with another region.
bool region_faces_with(ImageMap *map, RegionId region, RegionId other, IndexList *cells);

// For each region of a 3D map, the sum of the Euler characteristics of its surfaces.
const int64_t *image_map_euler(ImageMap *map);

// For up to three dimensions; the numbers beyond the dimension are zero.
bool region_betti(ImageMap *map, RegionId region, int64_t betti[3]);
