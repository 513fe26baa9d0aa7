// The parts of a closed surface, as a mesher of volumes needs them. A *shell* is a set of triangles
// that are connected across edges of just two triangles. A *body* is a connected part of the
// inside.
#pragma once

#include "mesh/mesh.h"

typedef struct Shells {
  uint32_t count;
  uint32_t *of_triangle; // shells count from 0
  uint32_t *bodies;      // by shell: one shell of the body that it bounds, the same for all of them
} Shells;

// Unless the inside is known to be `one_body`, the surface must be a 2-manifold without crossings.
// Call shells_free afterwards, even on failure.
bool shells_find(Shells *shells, const Mesh *mesh, bool one_body);
void shells_free(Shells *shells);
