// Cuts the tetrahedra of a slab at the boundaries of its three layers (see repair.h), and keeps the
// parts in the chosen layers. This takes the place of the subdivision in figure 5 of the paper on
// Handle-Strata (section 3).
//
// A tetrahedron is cut at a level if it is kept on one side of that level only. Each of its edges
// that crosses the level gets a new point, and every tetrahedron at such an edge is split there.
// One dimension lower, for a triangle that is kept only below the level:
//
//          c
//         / \            p and q are new
//    ----p---q----       a p q and a q b are kept
//       /  .' \          p q c is dropped
//      a-'-----b
//
// Invariant: each part is a tetrahedron within the one that it came from, so none is overturned.
// All tetrahedra split their edges in the order of the new points' numbers, so two neighbours
// divide their common face alike.
#pragma once

#include "contours/repair.h"

// A point of a slab. Its level runs from 0 at the lower plane to 1 at the upper.
typedef struct SlabPoint {
  PlanePoint place;
  double level;
} SlabPoint;

// A tetrahedron of the slab, or one that was cut from it.
typedef struct SlabPart {
  uint32_t corners[4];
  uint8_t layers;
} SlabPart;

// The points are the slab's sites, and then the new ones between the planes.
typedef struct SlabSolid {
  VECTOR(SlabPoint) points;
  VECTOR(SlabPart) parts;
} SlabSolid;

// Fills a zeroed solid with the parts that are kept. `layers` has a set for each tetrahedron.
bool slab_subdivide(const SlabMesh *slab, const uint8_t *layers, SlabSolid *solid);
void slab_solid_free(SlabSolid *solid);
