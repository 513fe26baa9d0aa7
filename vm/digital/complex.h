// The cubical complex Q(I) of a mask, and the well-composed complex P(I) that repairs it. Both are
// held as the mask and its critical vertices, a bit each; see cells.h for their cells.
#pragma once

#include "base/bits.h"
#include "image/image.h"

// A set of axes: bit k stands for axis k.
typedef unsigned Axes;
enum { ALL_AXES = 7 };

// A site is the place of a voxel, and of its low corner, in the arrays of bits. Rows and slices end
// with an empty site, and empty margins lie before and after, so that no read needs a test.
typedef struct Complex {
  bool repaired; // P(I), and not Q(I)
  int image_dimension;
  size_t shape[3];
  Geometry geometry;
  uint64_t steps[8];   // by Axes: from a site to the one that is next along each of them
  uint64_t first, end; // multiples of 64 around the sites in use
  uint64_t *voxels, *critical;
  uint64_t critical_count, counts[4];
} Complex;

// The complex of the voxels that are not zero. An image of fewer axes is one voxel thick.
Complex *complex_new(const Image *image, bool repaired);
void complex_free(Complex *complex);

// The mask as an image of 0 and 1.
Image *complex_mask(const Complex *complex);

static inline uint64_t complex_site(const Complex *complex, size_t x, size_t y, size_t z) {
  return complex->first + x + y * complex->steps[2] + z * complex->steps[4];
}

static inline void site_pointel(const Complex *complex, uint64_t site, uint64_t pointel[3]) {
  const uint64_t place = site - complex->first;
  pointel[0] = place % complex->steps[2];
  pointel[1] = place % complex->steps[4] / complex->steps[2];
  pointel[2] = place / complex->steps[4];
}

// For 64 sites in a row: whether Q(I) has the cell that leaves the site's corner along `tangent`.
static inline uint64_t cubical_cells(const Complex *complex, uint64_t site, Axes tangent) {
  uint64_t cells = 0;
  for (Axes back = 0; back <= ALL_AXES; back++) {
    if ((back & tangent) == 0) cells |= bits_from(complex->voxels, site - complex->steps[back]);
  }
  return cells;
}

// The same for the cells that P(I) replaces: those with a critical vertex.
static inline uint64_t thick_cells(const Complex *complex, uint64_t site, Axes tangent) {
  if (!complex->repaired) return 0;
  uint64_t cells = 0;
  for (Axes ahead = 0; ahead <= ALL_AXES; ahead++) {
    if ((ahead & ~tangent) == 0)
      cells |= bits_from(complex->critical, site + complex->steps[ahead]);
  }
  return cells == 0 ? 0 : cells & cubical_cells(complex, site, tangent);
}
