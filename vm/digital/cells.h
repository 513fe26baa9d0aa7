// The cells of a complex (see complex.h) and their incidences, with no cell stored. This follows
// sections 3 and 4 of the paper of Gonzalez-Diaz, Jimenez and Medrano.
//
// Each cell is one point of a grid that is four times finer than the voxels. The set of these
// points is the binary code J. Voxel x, y, z is the point 4x, 4y, 4z. A cell of Q(I) extends along
// the axes on which its coordinate is 0 modulo 4, its tangent axes. On the others, its normal axes,
// the coordinate is 2 modulo 4. In P(I), a thick cell also has the points within one step along its
// normal axes. Here is one square with its edges and vertices; a digit is a point of J, and gives
// the dimension of its cell:
//
//    y =  3   . . . . . .      . . 2 1 2 1
//         2   0 . 1 . 0 .      0 . 3 2 3 2     left: in Q(I)
//         1   . . . . . .      . . 2 1 2 1     right: in P(I), if the vertex at
//         0   1 . 2 . 1 .      1 . 3 2 3 2            x = 2, y = 2 is critical
//        -1   . . . . . .      . . . . . .
//        -2   0 . 1 . 0 .      0 . 1 . 0 .
//
// Invariant: a cell's dimension and facets follow from J alone, which is the paper's result. Only
// `code_has` and `code_next` read the mask.
#pragma once

#include "base/vector.h"
#include "digital/complex.h"

// J reaches three points beyond the centres of the outer voxels.
enum { CODE_MARGIN = 3, MAX_FACETS = 6 };

typedef struct CodePoint {
  int64_t at[3];
} CodePoint;

// The number of grid points along an axis, with the margin.
static inline uint64_t code_side(const Complex *complex, int axis) {
  return 4 * (uint64_t)complex->shape[axis] + CODE_MARGIN;
}

// Converts between a point within the margin and its number, which counts from 1 in scan order.
uint64_t code_number(const Complex *complex, CodePoint point);
CodePoint code_point(const Complex *complex, uint64_t number);

// Whether J holds the point, which may lie anywhere.
bool code_has(const Complex *complex, CodePoint point);

// The number of the first point of J above `after`, or zero.
uint64_t code_next(const Complex *complex, uint64_t after);

// The point of the corner at a site.
CodePoint code_of_site(const Complex *complex, uint64_t site);

// The dimension of a cell, by the paper's proposition 2.
int code_dimension(const Complex *complex, CodePoint cell);

// Lists the faces of one dimension less, by propositions 1 and 3, and returns their number.
int code_facets(const Complex *complex, CodePoint cell, CodePoint facets[MAX_FACETS]);

// Fills an empty list with the numbers of the i-cells that are faces of the cell, or have it as a
// face, in rising order.
bool code_incident(const Complex *complex, CodePoint cell, int i, IndexList *cells);

// The axes along which the cell of Q(I) at or beside this point extends.
Axes code_tangent(CodePoint point);

// Which vertices of that cell of Q(I) became cubes in P(I). Bit k stands for the vertex that is at
// the cell's high end along the Axes k.
unsigned code_cubes(const Complex *complex, CodePoint point);
