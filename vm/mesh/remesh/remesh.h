// The smooth mesh of a map: the mesh of its surfels, smoothed and thinned out within a tolerance.
//
// Edges are collapsed and flipped, and vertices moved, one at a time (operations.h). The mesh is
// valid after each such change, so a change that cannot be proved safe is simply not made.
//
// Each *pass* cuts space into cubes, the *blocks*. A block changes only the triangles that lie
// wholly inside it, so threads take blocks in any order with one result. The blocks shift from
// pass to pass.
#pragma once

#include "mesh/mesh.h"
#include "regions/segmentation.h"

// The result is in voxel coordinates, for mesh_place. The tolerance is a physical length.
Mesh *remesh_segmentation(Segmentation *segmentation, double tolerance);
