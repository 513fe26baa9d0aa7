// The implicit reduction of the grid by its labels, in any dimension.
//
// The paper removes every cell that passes a local test, and so loses a region inside another, and
// a contact that a third region rings. This keeps the few fictive cells that hold those, which it
// finds beforehand. The involutions are still walks in the grid, and darts keep their numbers.
#pragma once

#include "maps/grid_map.h"

GridMap *implicit_map_new(Segmentation *segmentation);

// The same by the method that serves every dimension; 2D and 3D have a much faster one.
GridMap *implicit_map_by_orbits(Segmentation *segmentation);
