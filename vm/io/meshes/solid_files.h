// Writing the tetrahedra that fill a mesh.
#pragma once

#include "mesh/solid.h"

// Knows the format by the name: .vtu holds the tetrahedra, and .msh their boundary triangles too.
bool solid_write(const Solid *solid, const char *path);
