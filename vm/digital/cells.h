// The cells of a complex, as the points of its binary code J. The centre of voxel x, y, z is the
// point 4x, 4y, 4z. All but `code_has` and `code_next` ask only which points J holds.
#pragma once

#include "base/vector.h"
#include "digital/complex.h"

// J reaches three points beyond the centres of the outer voxels.
enum { CODE_MARGIN = 3, MAX_FACETS = 6 };

typedef struct CodePoint {
  int64_t at[3];
} CodePoint;

static inline uint64_t code_side(const Complex *complex, int axis) {
  return 4 * (uint64_t)complex->shape[axis] + CODE_MARGIN;
}

// Numbers the points within the margin from 1, in scan order.
uint64_t code_number(const Complex *complex, CodePoint point);
CodePoint code_point(const Complex *complex, uint64_t number);

// Takes any point.
bool code_has(const Complex *complex, CodePoint point);

// The number of the first point of J above `after`, or zero.
uint64_t code_next(const Complex *complex, uint64_t after);

// The point of the corner at a site.
CodePoint code_of_site(const Complex *complex, uint64_t site);

// Proposition 2.
int code_dimension(const Complex *complex, CodePoint cell);

// Propositions 1 and 3. Returns how many there are.
int code_facets(const Complex *complex, CodePoint cell, CodePoint facets[MAX_FACETS]);

// Fills an empty list with the numbers of the i-cells that are faces of the cell, or have it as a
// face, in rising order.
bool code_incident(const Complex *complex, CodePoint cell, int i, IndexList *cells);

// The axes along which the cell of Q(I) at or beside this point extends.
Axes code_tangent(CodePoint point);

// Of that cell's vertices, those that became cubes: bit k for the one that is high on the Axes k.
unsigned code_cubes(const Complex *complex, CodePoint point);
