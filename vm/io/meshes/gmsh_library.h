// Gmsh's mesher, through its C API. Gmsh may crash or hang, and changes the locale and the handlers
// of signals. So this process only opens the library, and a subprocess makes the other calls.
#pragma once

#include "mesh/solid.h"

bool gmsh_library_load(void);
void gmsh_library_start(void);

// Settings of the mesher, to be tried in turn: where one fails, another often succeeds.
enum { GMSH_ATTEMPTS = 6 };

// Fills what the triangles of `solid->mesh` enclose. Adds the inner vertices to that mesh, and the
// tetrahedra, which are not checked, to the solid. For `one_body`, see shells_find.
bool gmsh_library_fill(Solid *solid, bool one_body, int attempt);
