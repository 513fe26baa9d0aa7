// Finds the triangles of a mesh that cross or touch others, with a tree of boxes.
#pragma once

#include "mesh/mesh.h"

typedef struct Crossings Crossings;

// The mesh must have triangles, and outlive the result. For `clearance`, see triangles_meet.
Crossings *crossings_new(const Mesh *mesh, double clearance);
void crossings_free(Crossings *crossings);

// Searches for triangles that meet. If `moved` is NULL, it tests all pairs. Otherwise `moved` tells
// which triangles have moved since the last search, and only pairs with one of those are tested.
bool crossings_find(Crossings *crossings, const bool *moved);

// Whether the last search found the triangle in a pair that meets.
bool crossings_include(const Crossings *crossings, size_t triangle);
