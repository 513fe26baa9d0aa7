// A linel map without its removable vertices: the first map that is small enough to be explicit.
#pragma once

#include "base/vector.h"
#include "extract/junctions.h"
#include "maps/grid_map.h"

typedef struct Sides Sides;

// Vertices are in scan order. The darts of each are consecutive, and within those, so are the darts
// of each end of an edge, and the two sides of each wall.
typedef struct ExplicitVertex {
  Junction junction;
  uint32_t first_dart;
} ExplicitVertex;

typedef struct ExplicitImageMap {
  ImageMap image;
  const Precodes *precodes;
  VECTOR(ExplicitVertex) vertices;
  // A minimal map goes on with fictive darts, and lists each of their ends as another vertex.
  size_t scanned_vertices;
  Dart real_limit;       // its first fictive dart; zero in other skeletons
  uint8_t *window_darts; // by dart
  uint64_t *first_darts; // as bits, with their ranks, to find the vertex of a dart
  uint32_t *vertex_ranks;
  uint64_t *end_darts; // as bits: the first dart of each end of an edge, and the limit
  Sides *sides;
} ExplicitImageMap;

// For a 2D or 3D map. A closed chain of removable vertices keeps its last. With `straight`, only
// vertices between two linels in a line go.
ExplicitImageMap *explicit_image_map_new(GridMap *linel_map, bool straight);

// The steps of explicit_image_map_new before and after assembly.
ExplicitImageMap *explicit_image_map_start(GridMap *below);
bool explicit_image_map_index(ExplicitImageMap *skeleton);

// The first vertex that is not before the pointel.
size_t explicit_find_vertex(const ExplicitImageMap *skeleton, Site pointel);

static inline const ExplicitVertex *explicit_vertex(const ExplicitImageMap *skeleton, Dart dart) {
  return &skeleton->vertices
              .items[bits_rank(skeleton->first_darts, skeleton->vertex_ranks, dart) - 1];
}

static inline Site explicit_voxel(const ExplicitImageMap *skeleton, Dart dart) {
  const unsigned corner = skeleton->precodes->corner[skeleton->window_darts[dart]];
  return junction_pointel(explicit_vertex(skeleton, dart)->junction) -
         lattice_corner(image_map_lattice(&skeleton->image), corner);
}

// The first dart of the end of an edge.
static inline Dart explicit_edge_end(const ExplicitImageMap *skeleton, Dart dart) {
  while (!bits_get(skeleton->end_darts, dart)) dart--;
  return dart;
}

// In a word of darts, the first of each two that are sides of one wall.
#define FIRST_OF_PAIRS UINT64_C(0xaaaaaaaaaaaaaaaa)

// What a skeleton, or a level above one, is as a reduction of that skeleton.
static inline Reduction level_reduction(const ImageMap *level) {
  return level->reduction != NULL ? *level->reduction : (Reduction){.base = &level->map};
}

// The surviving darts of one word.
static inline uint64_t reduction_survivors(const Reduction *reduction, size_t word) {
  const Dart limit = reduction->base->limit;
  uint64_t darts = word == 0 ? ~UINT64_C(1) : UINT64_MAX;
  if (word == limit / 64) darts &= (UINT64_C(1) << limit % 64) - 1;
  for (int i = 0; i < reduction->base->dimension; i++) {
    if (reduction->removed[i] != NULL) darts &= ~reduction->removed[i][word];
  }
  return darts;
}
