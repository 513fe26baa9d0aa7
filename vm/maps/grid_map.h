// The pixel grid as an implicit map, in any dimension, and its reductions. Darts keep their numbers
// in the grid, and the involutions walk over what is removed.
#pragma once

#include "extract/junctions.h"
#include "maps/image_map.h"

typedef struct GridMap {
  ImageMap image;
  const Block *window; // the planes cover its sites
  const Planes *walls;
  Planes every_wall; // of the whole grid
  Planes linels;     // in 3D, the surviving ones; no planes if all survive
  bool flat;         // only linels between coplanar surfels have gone

  // Of an image on disk, all those linels, and the sites of the window for which they were drawn.
  Junctions junctions;
  Site drawn_first, drawn_end;

  // In 2D and 3D, the pointels of the surviving vertices and the directions of their linels.
  uint64_t *pointels; // NULL if all survive
  IndexMap vertices;

  uint64_t *removed[IMAGE_MAX_DIMENSION]; // in any dimension, the darts of removed i-cells, or NULL
} GridMap;

// Every voxel, and the outside as one more n-cell.
GridMap *grid_map_new(Segmentation *segmentation);

// The grid without the walls inside regions: the surfel map.
GridMap *surfel_map_new(Segmentation *segmentation);

// A surfel map with only the given linels: as planes, or as junctions, or all if both are empty. It
// takes them, even on failure.
GridMap *linel_map_new(GridMap *surfels, Planes *linels, Junctions *junctions);

static inline bool grid_map_has_all_linels(const GridMap *map) {
  return map->linels.along[0] == NULL && map->junctions.count == 0;
}

// Draws the linels again, if the window has moved.
bool grid_map_follow_window(GridMap *map);

// Whether the planes hold all that lies at a pointel.
static inline bool grid_map_holds(const GridMap *map, Site pointel) {
  const Site first = map->window->origin + map->window->first;
  const Site end = map->window->origin + map->window->end;
  return first <= pointel && pointel < end &&
         (map->junctions.count == 0 || (map->drawn_first == first && map->drawn_end == end));
}
