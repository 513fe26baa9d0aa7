// The pixel grid as an implicit map, in any dimension, and what is left of it after removals.
//
// No dart is stored. A dart keeps its number in the grid, and an involution walks over the removed
// cells until it meets a dart that survives: Bogner et al., "Implicit Encoding and
// Simplification/Reduction of nGmaps", sections 4 and 5. Three maps have names:
//
//     the pixel grid  every voxel is an n-cell
//     the surfel map  only the walls between regions are left
//     a linel map     of those walls, in 3D, only some linels are left
#pragma once

#include "extract/junctions.h"
#include "maps/image_map.h"

typedef struct GridMap {
  ImageMap image;
  const Block *block; // the partition's; the planes here cover its sites
  const Planes *walls;
  Planes every_wall; // of the whole grid
  Planes linels;     // in 3D, the surviving ones; no planes if all survive
  bool flat;         // only linels between coplanar surfels have gone

  // For an image on disk: the junctions of all the surviving linels, and the sites for which
  // `linels` was last drawn from them.
  Junctions junctions;
  Site drawn_first, drawn_end;

  // In 2D and 3D, the pointels of the surviving vertices and the directions of their linels.
  uint64_t *pointels; // NULL if all survive
  IndexMap vertices;

  uint64_t *removed[IMAGE_MAX_DIMENSION]; // in any dimension, the darts of removed i-cells, or NULL
} GridMap;

// Every voxel, and the outside as one more n-cell. `counter` is image_map_count
// (maps/cell_counts.h), which passes on to every map that is made from this one.
GridMap *grid_map_new(Segmentation *segmentation, CellCounter *counter);

// The grid without the walls inside regions: the surfel map.
GridMap *surfel_map_new(Segmentation *segmentation, CellCounter *counter);

// A surfel map with only the given linels: as planes, or as junctions, or all if both are empty. It
// takes them, even on failure.
GridMap *linel_map_new(GridMap *surfels, Planes *linels, Junctions *junctions);

static inline bool grid_map_has_all_linels(const GridMap *map) {
  return map->linels.along[0] == NULL && map->junctions.count == 0;
}

// Whether the planes hold all that lies at a pointel.
static inline bool grid_map_holds(const GridMap *map, Site pointel) {
  const Site first = map->block->origin + map->block->first;
  const Site end = map->block->origin + map->block->end;
  return first <= pointel && pointel < end &&
         (map->junctions.count == 0 || (map->drawn_first == first && map->drawn_end == end));
}
