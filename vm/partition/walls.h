// Finds the walls of a label image: the surfels between different labels, and those on its border.
#pragma once

#include "partition/lattice.h"

// Fills empty planes with the walls of a label image.
bool walls_find(Planes *walls, const Lattice *lattice, const Image *labels);

// Fills empty planes with every side of every voxel.
void walls_everywhere(Planes *walls, const Lattice *lattice);
