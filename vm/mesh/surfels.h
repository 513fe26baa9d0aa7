// Meshes made of the surfels of a 3D segmentation, in physical coordinates.
#pragma once

#include "mesh/mesh.h"
#include "regions/segmentation.h"

#define MESH_MAX_GAP 0.5

// The surfaces of a region, as a 2-manifold with its Betti numbers. Where it touches itself at an
// edge or a corner, each sheet has its own vertices, which move up to gap / 2 voxels on each axis.
Mesh *mesh_of_region(Segmentation *segmentation, RegionId region, double gap);

// Each surfel between two regions, once, with a vertex for each pointel. A triangle has the region
// of the higher id at its back. The mesh also gets each region's main label.
Mesh *mesh_of_segmentation(Segmentation *segmentation);

// The same in voxel coordinates. Triangles 2k and 2k + 1 are the halves of a surfel, and corners 0
// and 2 of the first are the ends of their common edge.
Mesh *mesh_of_surfels(Segmentation *segmentation);

// Fails for the outside.
bool check_region_has_mesh(RegionId region);
