// The implicit reduction of the pixel grid by its labels, in any dimension: Bogner et al.,
// "Implicit Encoding and Simplification/Reduction of nGmaps", section 5.
//
// The paper removes every cell that passes a local test. It thus loses a region inside another, and
// a contact that a third region rings (its section 5.6). This keeps the few fictive cells that hold
// those together, and finds them beforehand. The involutions are still walks in the grid.
#pragma once

#include "maps/grid_map.h"

GridMap *implicit_map_new(Segmentation *segmentation);

// The same by the method that serves every dimension; 2D and 3D have a much faster one.
GridMap *implicit_map_by_merging(Segmentation *segmentation);

// The map that a file of format version 1 means: see version_1.h.
GridMap *implicit_map_of_version_1(Segmentation *segmentation);
