// Gmsh's mesher, through its C API. The library is opened on first use, and may crash or hang, so
// only a subprocess may call these functions.
#pragma once

#include "mesh/solid.h"

bool gmsh_library_load(void);

// Settings of the mesher, to be tried in turn: where one fails, another often succeeds.
enum { GMSH_ATTEMPTS = 6 };

// Fills what the triangles of `solid->mesh` enclose. Adds the inner vertices to that mesh, and the
// tetrahedra, which are not checked, to the solid. For `one_body`, see shells_find.
bool gmsh_library_fill(Solid *solid, bool one_body, int attempt);
