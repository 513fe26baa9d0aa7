// Mends the singular cells of a slab, by choosing which layers of each tetrahedron to keep.
//
// Beside each plane, the kept parts are a thickening of its regions, with their topology: reverse
// tetrahedra come back there, and so close the singular edges inside the contours. The middle layer
// lies within both, and says what is joined. Each layer is a manifold, and so then is the slab.
#pragma once

#include "contours/slab.h"

// Bits LOWER and UPPER stand for the layers beside the planes.
enum { LAYER_MIDDLE = 4, ALL_LAYERS = 7 };

// Sets the layers of each tetrahedron, and `partnered[side][region]` for the regions that are
// joined to the other plane. All start as zeros.
bool slab_choose_layers(const SlabMesh *slab, uint8_t *layers, bool *const partnered[2]);
