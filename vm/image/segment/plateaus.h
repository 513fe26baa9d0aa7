// Sharing each plateau among the places where water leaves it.
//
// An *exit* of a plateau (descent.h) is an equally high neighbour that is not flat: it is a seed,
// or leads down. A plateau without an exit is a minimum. Each voxel of any other goes to the exit
// that is nearest by a path across faces within the plateau, where a step is as long as the
// spacing. Of equally near exits it takes the nearest in a straight line, and then the first. A
// voxel chooses only among the exits that its neighbours took, so each share is connected.
#pragma once

#include "image/segment/descent.h"

// In the forest that descent_link made, hangs the voxels of each plateau under their exits.
bool plateaus_share(const Scan *scan, DescentStep *steps, uint32_t *parents);
