// One step of a reduction: it chooses the i-cells to remove, so that the (i+1)-cells merge into as
// few balls as it can find, and the topology stays. It sees only which cells meet which, so it
// serves the grid (grid_cells.h) and any other map (labelled.h) alike.
//
// A *candidate* is an i-cell that the rule of Bogner et al., "Implicit Encoding and
// Simplification/Reduction of nGmaps", section 5, would remove. It has an (i+1)-cell on each of its
// two sides. A *corner* is a cell of dimension below i as it lies in the boundary of one
// (i+1)-cell. So each cell in the boundary of a candidate has a corner on either side, and removing
// the candidate unites the two. If they are one corner already, that boundary cell is *free*:
//
//     +-------+-------+     The edge e lies inside a face. Its end v is free, since the face goes
//     |     w | w'    |     round v in one corner. Its other end has the two corners w and w'.
//     |       e       |
//     |       v       |
//     +---------------+
//
// A candidate between two different (i+1)-cells can go. One with the same cell on both sides
// can go if its free cells form a ball of dimension i - 1, which makes the removal a collapse. In
// both cases, no union of corners may follow from the others. The candidates that are left in the
// end are the fictive cells.
//
// Invariant: if the (i+1)-cells were balls, they still are.
#pragma once

#include "base/vector.h"

// Two cells in the boundary of a candidate, of which the lower is a facet of the higher.
typedef struct Incidence {
  uint32_t low, high;
} Incidence;

// The boundary of a candidate, whose cells are numbered from 0. Candidates may share a shape.
typedef struct CandidateShape {
  uint32_t cell_count;
  uint32_t corner_count;    // on each side: `cell_count`, or more if further copies of them follow
  uint32_t first_dimension; // in `dimensions`, which has an entry for each of those corners
  uint32_t first_incidence, incidence_count;
} CandidateShape;

typedef struct Candidate {
  uint32_t cells[2];        // the (i+1)-cells on its sides
  uint32_t first_corner[2]; // in `corners`, which lists those of a side in the order of the shape
  uint32_t shape;
} Candidate;

// A zeroed one is empty and valid.
typedef struct Merging {
  int i;
  uint64_t cell_count, corner_count;
  uint32_t corners_a_cell; // an entry k of `corners` means the corner cell * corners_a_cell + k
  bool embedded;           // no candidate touches itself, which spares a test
  // NULL, or a bit for each *costly* candidate, which goes first: an edge that ends between two
  // edges that are no candidates, and so would keep a vertex from being removed.
  uint64_t *costly;
  VECTOR(Candidate) candidates;
  VECTOR(CandidateShape) shapes;
  VECTOR(uint32_t) corners;
  VECTOR(uint8_t) dimensions;
  VECTOR(Incidence) incidences;
} Merging;

// Gives a bit for each candidate, which is set for those to remove; or NULL on failure.
uint64_t *merging_choose(const Merging *merging);

void merging_free(Merging *merging);
