// The correspondence problem: which regions of the two planes of a slab are joined by the solid.
//
// Without its external tetrahedra, a slab falls into pieces: sets of tetrahedra that are connected
// through faces. Each piece touches one region of each plane. But every triangle has a cone,
// however far away the other plane's nearest point is. So some pieces join nothing, and only lean
// towards a distant region:
//
//    #######                upper plane
//    #######`-.
//    #######   `-.          the left piece joins; the right one only leans
//    #######     #####      lower plane
//
// Section 3 of the paper on Handle-Strata joins the "geometrically well positioned" contours, those
// with a reverse tetrahedron, and splits off a piece that hangs on a singular contour edge (step
// 2b). This module adds weaker reasons to join, for contours that have no reverse tetrahedron.
//
// Invariant: a piece is kept or dropped whole, and a weak reason never joins two regions twice.
#pragma once

#include "contours/slab.h"

// Sets `solid[t]` to whether tetrahedron t is in a piece that joins its two regions.
bool slab_find_joins(const SlabMesh *slab, bool *solid);

// A union-find array (base/union_find.h), in which chosen tetrahedra that share a face are united.
// NULL on failure.
uint32_t *slab_pieces(const SlabMesh *slab, const bool *chosen);
