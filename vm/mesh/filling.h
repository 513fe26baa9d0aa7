// Checks the tetrahedra that a mesher proposes for a closed surface, and keeps those inside.
//
// A mesher may fill too much, or go wrong without saying so. The tetrahedra are accepted only
// if each has a positive volume, each of their faces is either shared with one other or is a
// triangle of the surface, and each triangle is such a face. They then fill the surface exactly.
#pragma once

#include "mesh/solid.h"

// Drops the tetrahedra that lie outside the triangles of `solid->mesh`, and checks the others. If
// some triangles are no faces of the tetrahedra, it only adds the longest edge of each to `edges`,
// as a pair_key.
bool solid_keep_inside(Solid *solid, IndexList *edges);

// Splits edges at their middles, and with them all the triangles and tetrahedra that have them.
bool solid_split_edges(Solid *solid, const IndexList *edges);

// As mesh_validate with crossings, but a mesh may lie too far from the origin for float32.
bool mesh_validate_for_filling(const Mesh *mesh);
