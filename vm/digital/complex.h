// The complexes of a binary mask I, after sections 3 and 4 of R. Gonzalez-Diaz, M.-J. Jimenez and
// B. Medrano, "Encoding Specific 3D Polyhedral Complexes Using 3D Binary Images".
//
// The cubical complex Q(I) has the voxels of the mask, with their squares, edges and vertices. A
// vertex is critical if the boundary of Q(I) is no manifold there, as where two voxels share only
// an edge or a corner. A cell with a critical vertex is called thick here. The well-composed
// complex P(I) replaces each thick cell by a polyhedron, and keeps the homotopy type. In 2D:
//
//    +---+              +---+
//    |   |              |  +-+
//    +---*---+          +--+-+--+     the critical vertex * becomes a small square,
//        |   |             +-+  |     and the edges at it get a width
//        +---+               +--+
//
// Both complexes are held as one bit for each voxel and one for each critical vertex. Their cells
// are computed from these bits: see cells.h.
#pragma once

#include "base/bits.h"
#include "image/image.h"

// A set of axes: bit k stands for axis k.
typedef unsigned Axes;
enum { ALL_AXES = 7 };

// A site is an index into the arrays of bits, and stands for a voxel and for its lowest corner.
// Rows and slices end with an empty site, and empty margins lie before and after, so that no read
// needs a test of bounds.
typedef struct Complex {
  bool repaired; // P(I), and not Q(I)
  int image_dimension;
  size_t shape[3];
  Geometry geometry;
  uint64_t steps[8];   // by Axes: from a site to the one that is next along each of them
  uint64_t first, end; // multiples of 64 around the sites in use
  uint64_t *voxels, *critical;
  uint64_t critical_count, counts[4]; // `counts` has the cells of each dimension
} Complex;

// The complex of the voxels that are not zero. An image of fewer axes is one voxel thick.
Complex *complex_new(const Image *image, bool repaired);
void complex_free(Complex *complex);

// The mask as an image of 0 and 1.
Image *complex_mask(const Complex *complex);

static inline uint64_t complex_site(const Complex *complex, size_t x, size_t y, size_t z) {
  return complex->first + x + y * complex->steps[2] + z * complex->steps[4];
}

// The coordinates of a site's corner, which are those of its voxel.
static inline void site_pointel(const Complex *complex, uint64_t site, uint64_t pointel[3]) {
  const uint64_t place = site - complex->first;
  pointel[0] = place % complex->steps[2];
  pointel[1] = place % complex->steps[4] / complex->steps[2];
  pointel[2] = place / complex->steps[4];
}

// A bit for each of the 64 sites from `site` on: whether Q(I) has the cell that extends from the
// site's corner along the axes `tangent`.
static inline uint64_t cubical_cells(const Complex *complex, uint64_t site, Axes tangent) {
  uint64_t cells = 0;
  for (Axes back = 0; back <= ALL_AXES; back++) {
    if ((back & tangent) == 0) cells |= bits_from(complex->voxels, site - complex->steps[back]);
  }
  return cells;
}

// The same for the thick cells. All zeros unless the complex is P(I).
static inline uint64_t thick_cells(const Complex *complex, uint64_t site, Axes tangent) {
  if (!complex->repaired) return 0;
  uint64_t cells = 0;
  for (Axes ahead = 0; ahead <= ALL_AXES; ahead++) {
    if ((ahead & ~tangent) == 0)
      cells |= bits_from(complex->critical, site + complex->steps[ahead]);
  }
  return cells == 0 ? 0 : cells & cubical_cells(complex, site, tangent);
}
