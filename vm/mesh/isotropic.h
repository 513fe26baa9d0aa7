// Covers a closed surface anew with triangles that are nearly equilateral.
//
// Each vertex has a *size*, the length that its edges should have. Each round splits the edges that
// are too long, collapses those that are too short, flips edges where that widens the least angle,
// and moves each vertex toward the middle of its neighbours. Where the tolerance keeps an edge
// short, the sizes around it shrink, so that the triangles there can be well shaped too.
#pragma once

#include "mesh/mesh.h"

// The mesh must be a closed 2-manifold without regions. The result has the same topology and no
// crossings, and each of the two surfaces lies within the tolerance of the other (see patches.h).
Mesh *mesh_remesh(const Mesh *mesh, double tolerance);
