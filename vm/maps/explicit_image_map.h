// The map of a 2D or 3D image, with its darts numbered and stored.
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
// from ranges of numbers, without orbits. Files of version 1 rest on this numbering. A dart stores
// no place: its vertex has the pointel, and its *window dart* (extract/precode.h) tells the rest.
//
// The links are held in one of two ways. A map that scripts walk has the array `links`, at 16 bytes
// a dart. The base of a pyramid can have 48 darts a voxel, so it is *packed*, and stores nothing by
// dart. All vertices with one precode and one set of linels share a *pattern*, which gives their
// window darts and the links inside them. Alpha 0 is stored once for each edge end.
#pragma once

#include "base/vector.h"
#include "extract/junctions.h"
#include "maps/grid_map.h"
#include "maps/sides.h"

// Darts are counted from the first of the vertex.
typedef struct VertexPattern {
  uint64_t ends; // as bits: the first dart of each edge end
  uint8_t size;  // darts
  uint8_t window_darts[WINDOW_DARTS];
  uint8_t alpha[2][WINDOW_DARTS]; // alpha 1 and alpha 2
} VertexPattern;

typedef struct ExplicitVertex {
  Junction junction;
  uint32_t first_dart;
  uint32_t pattern; // only a scanned vertex has one
} ExplicitVertex;

// The darts round an edge end are counted from 0. The faces round an edge keep their cyclic order
// along it, so the darts at two places of the edge differ by a rotation or a reflection. One
// number, the *twist*, tells which: it is the image of dart 0, and the order is reversed when it is
// odd.
static inline unsigned twisted(unsigned twist, unsigned dart, unsigned size) {
  const unsigned image = twist % 2 == 0 ? twist + dart : twist + size - dart;
  return image < size ? image : image - size;
}

// The twist that undoes one.
static inline unsigned untwist(unsigned twist, unsigned size) {
  return twist % 2 != 0 || twist == 0 ? twist : size - twist;
}

// Where alpha 0 takes the darts of an edge end.
typedef struct __attribute__((packed)) FarEnd {
  uint32_t first_dart;
  uint8_t twist : 4, size : 4;
} FarEnd;

typedef struct ExplicitImageMap {
  ImageMap image;
  const Precodes *precodes;
  VECTOR(ExplicitVertex) vertices;
  VECTOR(VertexPattern) patterns;
  // A minimal map has fictive darts after all others, and an entry in `vertices` for each of their
  // edge ends. These two say where those start.
  size_t scanned_vertices;
  Dart real_limit;       // zero in a map that is not minimal
  uint8_t *window_darts; // by dart; NULL in a packed map
  uint64_t *first_darts; // as bits, with their ranks, to find the vertex of a dart
  uint32_t *vertex_ranks;
  uint64_t *end_darts; // as bits: the first dart of each end of an edge, and the limit
  FarEnd *far_ends;    // in a packed map, by edge end
  uint32_t *end_ranks; // in a packed map: those of `end_darts`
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

static inline unsigned explicit_window_dart(const ExplicitImageMap *explicit_map, Dart dart) {
  if (explicit_map->window_darts != NULL) return explicit_map->window_darts[dart];
  const ExplicitVertex *vertex = explicit_vertex(explicit_map, dart);
  return explicit_map->patterns.items[vertex->pattern].window_darts[dart - vertex->first_dart];
}

static inline Site explicit_voxel(const ExplicitImageMap *explicit_map, Dart dart) {
  const unsigned corner = explicit_map->precodes->corner[explicit_window_dart(explicit_map, dart)];
  return junction_pointel(explicit_vertex(explicit_map, dart)->junction) -
         lattice_corner(image_map_lattice(&explicit_map->image), corner);
}

// The first dart of the end of an edge.
static inline Dart explicit_edge_end(const ExplicitImageMap *explicit_map, Dart dart) {
  const uint64_t *word = &explicit_map->end_darts[dart / 64];
  const uint64_t so_far = *word << (63 - dart % 64);
  return so_far != 0 ? dart - 63 + word_highest(so_far)
                     : dart - dart % 64 - 64 + word_highest(word[-1]);
}

static inline FarEnd *explicit_far_end(const ExplicitImageMap *packed, Dart dart) {
  return &packed->far_ends[bits_rank(packed->end_darts, packed->end_ranks, dart) - 1];
}

// As map_alpha, but without a call.
static inline Dart explicit_alpha(const ExplicitImageMap *explicit_map, int i, Dart dart) {
  const Map *map = &explicit_map->image.map;
  if (i == 3) return ((dart - 1) ^ 1) + 1;
  if (map->links != NULL) return map_alpha(map, i, dart);
  if (i == 0) {
    const FarEnd far = *explicit_far_end(explicit_map, dart);
    const unsigned place = (unsigned)(dart - explicit_edge_end(explicit_map, dart));
    return far.first_dart + twisted(far.twist, place, far.size);
  }
  const ExplicitVertex *vertex = explicit_vertex(explicit_map, dart);
  const VertexPattern *pattern = &explicit_map->patterns.items[vertex->pattern];
  return vertex->first_dart + pattern->alpha[i - 1][dart - vertex->first_dart];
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
