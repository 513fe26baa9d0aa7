// What all the maps that have regions have in common: those of an image, and the levels of
// pyramids.
//
// A map of an image is what remains of the pixel grid after some cells were removed. So each of its
// darts is a dart of the grid, its *origin*, which gives it a region and a place. The *fate* of a
// dart of the grid is the dimension of the cell with which it was removed, or SURVIVES.
//
// A map is made from the one *below* it, and holds a reference to it. There are five kinds:
//
//     grid_map.h            implicit: involutions are computed from the bit planes of the walls
//     explicit_image_map.h  stored; small, since only true vertices have darts
//     level.h               an explicit map less some cells, at one bit a dart
//     bounded.h             any of those without the outside
//     pyramid/stored_level.h  a level of a pyramid of any dimension
//
// Only a stored level can be without an image. Its `of_image` is then false, the origin of a dart
// is that dart in level 0, and it has no lattice.
#pragma once

#include "gmap/reduction.h"
#include "gmap/remove.h"
#include "maps/inclusion_tree.h"
#include "regions/segmentation.h"

typedef struct ImageMap ImageMap;

typedef struct ImageMapOps {
  MapOps map;
  // The dart of the grid that `dart` is.
  Dart (*origin)(const ImageMap *map, Dart dart);
  // The dimension of the cell with which a dart of the grid was removed; or SURVIVES, and `dart`.
  int (*fate)(const ImageMap *map, Dart origin, Dart *dart);
  RegionId (*piece)(const ImageMap *map, Dart dart);
  // See image_map_fetch. NULL for a map that needs no voxels.
  bool (*fetch)(ImageMap *map, SliceRange slices);
} ImageMapOps;

// What made a level of a pyramid from the level below.
typedef enum LevelStep {
  STEP_FIRST,    // nothing that a user chose: the level is of the first segmentation
  STEP_MERGE,    // regions merged, and the (n-1)-cells between them went
  STEP_KERNEL,   // a user's kernel; on an image, one of (n-1)-cells alone is a merge
  STEP_SIMPLIFY, // needless cells went
} LevelStep;

struct ImageMap {
  Map map;
  Segmentation *segmentation;
  ImageMap *below; // the map that this one reduces, or NULL
  ImageMap *above; // the next level of its pyramid, or NULL; not a reference
  int level;       // negative in the maps that a pyramid keeps beneath its level 0

  // In a level of a pyramid.
  LevelStep step;
  Reducing how;           // how the step dropped its cells
  Involutions simplified; // bit i: the step removed all the needless i-cells
  int stage;              // the number of the segmentation that the level belongs to
  uint64_t serial;        // zero, or a number that a deferred level shares only with its built one
  bool ends_stage;        // it is the last level of that segmentation

  const uint64_t *turned; // darts on which alpha 0 and alpha 2 trade places: see needless_edges
  const uint64_t *inner_darts; // explicit_inner_darts of its segmentation, if at hand, or NULL
  const Reduction *reduction;  // in a level: what is gone from the explicit map
  bool is_explicit;            // it is an ExplicitImageMap
  bool is_stored;              // see pyramid/stored_level.h
  bool lacks_values;           // its regions are cells that were given no values, so have no means
  bool keeps_numbers;          // its darts have the numbers that they have below
  bool bounded;                // it is the map below without the outside
  bool has_inner_walls;        // some (n-1)-cells may have one region on both sides
  uint32_t *face_sets; // see maps/face_sets.h; only the latest level that joined faces has them
  Surfaces *surfaces;  // made when first needed
};

// As map_new. It takes references to the segmentation and to `below`, whose counter it inherits.
ImageMap *image_map_new(const ImageMapOps *ops, size_t size, Segmentation *segmentation,
                        ImageMap *below);

// For the `release` of each kind.
void image_map_clear(ImageMap *map);

static inline void image_map_release(ImageMap *map) {
  map_release((Map *)map);
}

static inline const Lattice *image_map_lattice(const ImageMap *map) {
  return &map->segmentation->partition->lattice;
}

static inline Dart image_map_origin(const ImageMap *map, Dart dart) {
  return ((const ImageMapOps *)map->map.ops)->origin(map, dart);
}

static inline int image_map_fate(const ImageMap *map, Dart origin, Dart *dart) {
  return ((const ImageMapOps *)map->map.ops)->fate(map, origin, dart);
}

static inline RegionId image_map_piece(const ImageMap *map, Dart dart) {
  return ((const ImageMapOps *)map->map.ops)->piece(map, dart);
}

static inline RegionId image_map_region(const ImageMap *map, Dart dart) {
  return map->segmentation->owners[image_map_piece(map, dart)];
}

// Whether its darts are walked in the bit planes, and not held in an array.
static inline bool image_map_is_of_grid(const ImageMap *map) {
  if (map->bounded) map = map->below;
  return !map->is_explicit && !map->is_stored && map->reduction == NULL;
}

// If such a map is of an image on disk, only its darts in the partition's block can be used. These
// two fetch some slices into the block, or all of them for good. They do nothing for other maps.
bool image_map_fetch(const ImageMap *map, SliceRange slices);
bool image_map_load(const ImageMap *map);

// The same dart in another level, or NO_DART if it is not there.
static inline Dart image_map_link(const ImageMap *from, Dart dart, const ImageMap *to) {
  if (from == to || (from->below == to && from->keeps_numbers)) return dart;
  if (to->below == from && to->keeps_numbers) return map_has(&to->map, dart) ? dart : NO_DART;
  Dart linked = NO_DART;
  return image_map_fate(to, image_map_origin(from, dart), &linked) == SURVIVES ? linked : NO_DART;
}

// Whether the dart is on a fictive edge of a minimal map, and so only near its origin.
static inline bool image_map_is_shifted(const ImageMap *map, Dart dart) {
  Dart own = NO_DART;
  return image_map_fate(map, image_map_origin(map, dart), &own) != SURVIVES || own != dart;
}

// The next level, if it only simplifies this one. A stored level may do more, so it never counts.
static inline ImageMap *image_map_simpler(const ImageMap *map) {
  ImageMap *above = map->above;
  return above != NULL && !above->is_stored && above->segmentation == map->segmentation ? above
                                                                                        : NULL;
}
