// The chain complex of a cell complex, and its homology over the integers.
#pragma once

#include "gmap/map.h"
#include "gmap/smith.h"

// Cells are numbered from 0, dimension by dimension. The boundary of an edge is zero or the
// difference of two vertices.
typedef struct ChainComplex {
  int dimension;
  uint32_t first[MAP_MAX_DIMENSION + 2]; // the first cell of each dimension, then the total
  IndexList ends;                        // where each cell's boundary ends in `terms`
  Chain terms;
} ChainComplex;

// Adds a cell whose boundary is the sum of the terms pushed since the last one, in any order.
bool chains_close_cell(ChainComplex *complex);
void chains_free(ChainComplex *complex);

typedef struct HomologyGroup {
  uint64_t rank;
  IndexList torsion; // invariant factors, in rising order
} HomologyGroup;

// A zeroed one is empty and valid.
typedef struct Homology {
  HomologyGroup groups[MAP_MAX_DIMENSION + 1];
} Homology;

bool chains_homology(const ChainComplex *complex, Homology *homology);
void homology_free(Homology *homology);
