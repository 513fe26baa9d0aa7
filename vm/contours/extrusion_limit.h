// A region with no partner across a slab may be extruded into that slab, as a cap. This module
// finds how high the cap can be without meeting the solid that other regions have there.
#pragma once

#include "contours/slab.h"

// Sets `limits[region]`, as a share of the slab's height, for each region of the plane `side`. It
// is 0 for the regions that are `partnered`. `layers` is the result of slab_choose_layers.
bool slab_extrusion_limits(const SlabMesh *slab, const uint8_t *layers, int side,
                           const bool *partnered, double *limits);
