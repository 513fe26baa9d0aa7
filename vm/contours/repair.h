// Makes the solid of a slab a manifold.
//
// Removing the external tetrahedra leaves singular edges and vertices, as where one region branches
// into two. Section 3 of the paper on Handle-Strata (step 2a) puts a reverse tetrahedron back, and
// pushes a new vertex in between the planes. That can overturn its neighbours, so here no point
// moves. The slab is divided by height into three layers, and each tetrahedron is kept or dropped
// in each layer separately. A branching, from the side:
//
//    1.0   ######     ######   upper plane, with two regions
//          ######     ######   layer UPPER
//    0.6   ######     ######
//          ######     ######   LAYER_MIDDLE
//    0.4   #################
//          #################   layer LOWER, in which the reverse tetrahedra come back
//    0.0   #################   lower plane, with one region
//
// Invariant: the layer beside a plane is a thickening of that plane's joined regions: a solid with
// their topology, that meets the plane in exactly those regions. The middle keeps only tetrahedra
// that both other layers keep, and decides what is joined. Each layer is a manifold, and so is
// their union. This module chooses the layers, and subdivision.h cuts them.
#pragma once

#include "contours/slab.h"

// A set of layers. Bits number LOWER and UPPER stand for the layers beside the planes.
enum { LAYER_MIDDLE = 4, ALL_LAYERS = 7 };

// Sets the layers in which each tetrahedron is kept, and `partnered[side][region]` for the regions
// that are joined to the other plane. The caller zeroes these arrays.
bool slab_choose_layers(const SlabMesh *slab, uint8_t *layers, bool *const partnered[2]);
