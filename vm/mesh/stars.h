// The star of each vertex of a mesh: the triangles around it.
#pragma once

#include "mesh/mesh.h"

// A triangle as one of its corners sees it.
typedef struct Wedge {
  uint32_t next, previous; // its other corners
  uint32_t triangle;
} Wedge;

// The wedges of vertex v run from starts[v] to just before starts[v + 1].
typedef struct Stars {
  size_t *starts;
  Wedge *wedges;
} Stars;

// Call stars_free afterwards, even on failure.
bool stars_find(Stars *stars, const Mesh *mesh);
void stars_free(Stars *stars);
