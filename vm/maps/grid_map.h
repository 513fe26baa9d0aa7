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

#include "base/index_set.h"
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

  // In any dimension, the i-cells that are left. An *i-sheet* is an orbit of alpha 0 to alpha i-1.
  // In the grid its darts are cube_size(i) numbers in a row, so a dart over that size names it.
  IndexSet sheets[IMAGE_MAX_DIMENSION];
  uint32_t sheet_size[IMAGE_MAX_DIMENSION]; // cube_size(i), or 0 while `sheets[i]` is not in force
  IndexList words; // in rising order, dart / 64 for the darts in `sheets[0]`

  uint64_t *removed[IMAGE_MAX_DIMENSION]; // for reduction/version_1.h: the darts of removed i-cells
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

// Whether it was reduced by a method that serves every dimension.
static inline bool grid_map_lists_cells(const GridMap *map) {
  return map->sheet_size[0] != 0 || map->removed[0] != NULL;
}

// Whether the planes hold all that lies at a pointel.
static inline bool grid_map_holds(const GridMap *map, Site pointel) {
  const Site first = map->block->origin + map->block->first;
  const Site end = map->block->origin + map->block->end;
  return first <= pointel && pointel < end &&
         (map->junctions.count == 0 || (map->drawn_first == first && map->drawn_end == end));
}
