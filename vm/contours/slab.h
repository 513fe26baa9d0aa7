// The Delaunay triangulation of the points of two planes. Its tetrahedra are the vertices of the
// overlay of the two Voronoi diagrams: a triangle and a point, or an edge in each plane.
#pragma once

#include "contours/plane.h"

enum { LOWER, UPPER };

// What a tetrahedron has in one plane.
typedef enum Footing {
  FOOTING_EXTERNAL = EDGE_EXTERNAL, // an edge or a triangle outside the contours
  FOOTING_CONTOUR = EDGE_CONTOUR,
  FOOTING_INTERNAL = EDGE_INTERNAL, // an edge or a triangle inside them
  FOOTING_POINT,
} Footing;

// The solid meets the plane in its regions whether such a tetrahedron is kept or not.
static inline bool footing_is_free(Footing footing) {
  return footing == FOOTING_CONTOUR || footing == FOOTING_POINT;
}

// The slab numbers the sites of its lower plane, and then those of its upper one.
typedef struct Tetrahedron {
  uint32_t corners[4];    // in positive order
  uint32_t neighbours[4]; // across from each corner, or NO_INDEX
  uint8_t footings[2];
  bool external; // it lies outside the solid, until singular cells are mended
} Tetrahedron;

// It leaves out the tetrahedra with a corner of the frame, and the rare flat ones.
typedef struct SlabMesh {
  const Plane *planes[2];
  const Ruler *ruler;
  VoronoiSite shift; // of the upper plane, while it is triangulated
  VECTOR(Tetrahedron) tetrahedra;
} SlabMesh;

// Takes a slab with its planes and ruler, and nothing else.
bool slab_triangulate(SlabMesh *slab);

static inline uint32_t slab_first(const SlabMesh *slab, int side) {
  return side == LOWER ? 0 : (uint32_t)slab->planes[LOWER]->points.count;
}

static inline uint32_t slab_sites(const SlabMesh *slab) {
  return slab_first(slab, UPPER) + (uint32_t)slab->planes[UPPER]->points.count;
}

static inline int slab_side(const SlabMesh *slab, uint32_t corner) {
  return corner < slab_first(slab, UPPER) ? LOWER : UPPER;
}

static inline const ContourPoint *slab_point(const SlabMesh *slab, uint32_t corner) {
  const int side = slab_side(slab, corner);
  return &slab->planes[side]->points.items[corner - slab_first(slab, side)];
}

// A tetrahedron lists the corners of its lower plane first.
static inline uint32_t slab_corner_on(const Tetrahedron *tetrahedron, int side) {
  return tetrahedron->corners[side == LOWER ? 0 : 3];
}

// It has an edge in each plane, and neither is a contour edge.
static inline bool tetrahedron_is_reverse(const Tetrahedron *tetrahedron) {
  return !footing_is_free(tetrahedron->footings[LOWER]) &&
         !footing_is_free(tetrahedron->footings[UPPER]);
}

// Its volume, in a slab of height 6.
double slab_weight(const SlabMesh *slab, const Tetrahedron *tetrahedron);

// The shortest and the longest of its edges between the planes, seen from above.
void slab_spans(const SlabMesh *slab, const Tetrahedron *tetrahedron, double spans[2]);
