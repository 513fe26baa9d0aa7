// How far a region with no partner can be extruded into a slab, before it might meet the solid.
#pragma once

#include "contours/slab.h"

// Sets `headroom[region]`, as a part of the slab's height, for each region of one plane. It is 0
// for those that are `partnered`.
bool slab_headroom(const SlabMesh *slab, const uint8_t *layers, int side, const bool *partnered,
                   double *headroom);
