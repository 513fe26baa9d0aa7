// Simplifies a map of any dimension, one dimension at a time. maps/removal_kernels.h does the same
// much faster for the levels of a 2D or 3D image.
//
// An i-cell is *needless* if it meets the preconditions of gmap/kernel.h, and its removal keeps the
// topology: no other cell is cut in two, and no (i+1)-cell vanishes. That holds in two cases.
//
//     o---o---o      The cell *joins*: its two sides lie on different (i+1)-cells, and on one side
//     | a j b |      at least it does not touch itself, so that side takes its place.
//     o---o---o
//
//     o-------o      The cell *dangles*: it lies inside one (i+1)-cell, folds onto itself along one
//     |-d-o   |      connected part of its border, is held along one other connected part, and
//     o-------o      touches itself nowhere else.
//
// For edges in 3D, these are the cases of Algorithm 1 of the pyramid paper (see pyramid.h). No
// removal can join two halves of a sphere that have one closed edge between them, so there alpha 0
// and alpha 2 trade places, as in maps/removal_kernels.h.
#pragma once

#include "gmap/map.h"

// Removes needless i-cells from an editable map until none is left. It chooses among the cells
// whose darts are set in `only`, or among all if that is NULL.
bool remove_needless_cells(Map *map, int i, const uint64_t *only);
