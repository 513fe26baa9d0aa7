// How the surface of one region passes through a vertex of the mesh of a map. This is sheets.h for
// triangles of any shape.
//
// The region's triangles at the vertex form closed *fans*. The region is *pinched* there if it has
// several fans, or four triangles at one edge. At such an edge, a fan goes on to the triangle that
// bounds the same wedge of the region. To make a manifold, each fan gets its own copy of the
// vertex, which moves away from the other fans. That needs a direction on one side of all the fan's
// triangles, so remeshing makes no change that would leave a fan without one.
#pragma once

#include "mesh/mesh.h"

enum { MAX_STAR = 48, MAX_FANS = 4 };

// The triangles at a vertex.
typedef struct Star {
  int count;
  uint32_t ends[MAX_STAR][2]; // the other two corners, in order
  RegionPair regions[MAX_STAR];
} Star;

static inline void star_add(Star *star, uint32_t vertex, Triangle triangle, RegionPair regions) {
  const int k = triangle.corners[0] == vertex ? 0 : triangle.corners[1] == vertex ? 1 : 2;
  star->ends[star->count][0] = triangle.corners[(k + 1) % 3];
  star->ends[star->count][1] = triangle.corners[(k + 2) % 3];
  star->regions[star->count++] = regions;
}

bool star_is_pinched(const Star *star, uint32_t region);

// The arrays by triangle of the star are set only for the triangles of the region.
typedef struct Fans {
  int count;
  int of_triangle[MAX_STAR];
  int following[MAX_STAR]; // the next triangle of the fan, anticlockwise from outside the region
  Point away[MAX_FANS];    // by fan: a unit vector, if there are several fans
} Fans;

// False if some fan has no direction in which to move. It sets no error.
bool fans_find(Fans *fans, const Star *star, uint32_t region, const Point *points, uint32_t vertex);
