// The map of a 2D or 3D image, with its darts stored in an array.
//
// The problem. A surfel has 16 darts, so the surfel map of a real scan has billions. Once the
// linels inside faces and the vertices inside edges are removed, darts remain only at the ends of
// edges, and are few enough to store. This is the border map, level 3, of Bertrand et al.,
// "Topological Encoding of 3D Segmented Images", section 3, or their topological map of
// section 5.4; and it is the first simplified level of Grasset-Simon and Damiand, "Generalized Map
// Pyramid for Multi-level 3D Image Segmentation", section 3.3.
//
// Terms. An *edge end* is the darts of one edge at one vertex: two for each face round the edge. A
// *pair* is two darts on either side of one wall, which alpha n exchanges.
//
// The invariant. Darts are numbered from 1 without gaps, in this nesting:
//
//     | vertex 0                        | vertex 1          | ...   vertices in scan order
//     | edge end      | edge end        | edge end          |       ends by direction
//     | 1 2 | 3 4     | 5 6 | 7 8       | 9 10 | 11 12      |       pairs by turn
//
// So alpha n of dart 2k + 1 is 2k + 2, only alpha 0 leads out of a vertex, and cells can be found
// from ranges of numbers, without orbits. Saved files rest on this numbering. A dart stores no
// place: its vertex has the pointel, and one byte tells which dart of that window it is
// (extract/precode.h).
#pragma once

#include "base/vector.h"
#include "extract/junctions.h"
#include "maps/grid_map.h"
#include "maps/sides.h"

typedef struct ExplicitVertex {
  Junction junction;
  uint32_t first_dart;
} ExplicitVertex;

typedef struct ExplicitImageMap {
  ImageMap image;
  const Precodes *precodes;
  VECTOR(ExplicitVertex) vertices;
  // A minimal map has fictive darts after all others, and an entry in `vertices` for each of their
  // edge ends. These two say where those start.
  size_t scanned_vertices;
  Dart real_limit;       // zero in a map that is not minimal
  uint8_t *window_darts; // by dart
  uint64_t *first_darts; // as bits, with their ranks, to find the vertex of a dart
  uint32_t *vertex_ranks;
  uint64_t *end_darts; // as bits: the first dart of each end of an edge, and the limit
  Sides *sides;        // NULL until needed: see maps/explicit_sides.h
} ExplicitImageMap;

// A map without darts, for maps/assemble.h to fill.
ExplicitImageMap *explicit_image_map_start(GridMap *below);

// Once the map has all its darts: sets the bits that find their vertices and edge ends.
bool explicit_image_map_index(ExplicitImageMap *explicit_map);

// The first vertex that is not before the pointel.
size_t explicit_find_vertex(const ExplicitImageMap *explicit_map, Site pointel);

static inline const ExplicitVertex *explicit_vertex(const ExplicitImageMap *explicit_map,
                                                    Dart dart) {
  return &explicit_map->vertices
              .items[bits_rank(explicit_map->first_darts, explicit_map->vertex_ranks, dart) - 1];
}

static inline Site explicit_voxel(const ExplicitImageMap *explicit_map, Dart dart) {
  const unsigned corner = explicit_map->precodes->corner[explicit_map->window_darts[dart]];
  return junction_pointel(explicit_vertex(explicit_map, dart)->junction) -
         lattice_corner(image_map_lattice(&explicit_map->image), corner);
}

// The first dart of the end of an edge.
static inline Dart explicit_edge_end(const ExplicitImageMap *explicit_map, Dart dart) {
  while (!bits_get(explicit_map->end_darts, dart)) dart--;
  return dart;
}

// In a word of darts, the first dart of each pair.
#define FIRST_OF_PAIRS UINT64_C(0xaaaaaaaaaaaaaaaa)

// An explicit map, or a level above one, as a reduction of that explicit map.
static inline Reduction level_reduction(const ImageMap *level) {
  return level->reduction != NULL ? *level->reduction : (Reduction){.base = &level->map};
}

// Which of the darts 64 * word to 64 * word + 63 survive, as bits.
static inline uint64_t reduction_survivors(const Reduction *reduction, size_t word) {
  const Dart limit = reduction->base->limit;
  uint64_t darts = word == 0 ? ~UINT64_C(1) : UINT64_MAX;
  if (word == limit / 64) darts &= (UINT64_C(1) << limit % 64) - 1;
  for (int i = 0; i < reduction->base->dimension; i++) {
    if (reduction->removed[i] != NULL) darts &= ~reduction->removed[i][word];
  }
  return darts;
}
