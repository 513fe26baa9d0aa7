// Which regions of two planes belong together.
#pragma once

#include "contours/slab.h"

// Without its external tetrahedra, a slab falls into pieces that share no face. Each has one region
// in each plane, and either joins them, or only reaches for the nearest edge or point: that is the
// paper's singular contour edge, and such a piece is split off. Sets `solid` for each tetrahedron
// of the pieces that join.
bool slab_connect(const SlabMesh *slab, bool *solid);

// Numbers the sets of chosen tetrahedra that faces join, as `sets_find` does. NULL on failure.
uint32_t *slab_pieces(const SlabMesh *slab, const bool *chosen);
