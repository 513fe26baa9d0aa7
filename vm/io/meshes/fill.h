// Fills meshes with tetrahedra. Gmsh fills one region at a time, in a subprocess, and must leave
// the region's triangles as they are, so that neighbouring regions share their faces and vertices.
// Where Gmsh cannot keep a triangle, the triangle is halved for both its regions, and Gmsh tries
// again.
#pragma once

#include "mesh/solid.h"

// Fills a closed mesh, or each region of the mesh of a map.
Solid *mesh_fill(const Mesh *mesh);
