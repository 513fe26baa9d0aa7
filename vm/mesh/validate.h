// Whether a mesh is one that a slicer or a solver accepts.
#pragma once

#include "mesh/mesh.h"

// Fails unless the mesh is a closed 2-manifold that faces outward, also once it is rounded to
// float32 and equal positions are welded. In the mesh of a map, each region's triangles must be
// closed and oriented instead, and any number may share an edge. With `crossings`, triangles must
// also meet only at the vertices and edges that they share.
//
// The error names the first fault, and counts vertices and triangles from 1.
bool mesh_validate(const Mesh *mesh, bool crossings);

// As mesh_validate, but without the rounding to float32, which only STL files need.
bool mesh_validate_in_double(const Mesh *mesh, bool crossings);
