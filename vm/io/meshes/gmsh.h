// Writing Gmsh's binary format 2.2. The grid must have one tag, which becomes both the physical and
// the elementary entity.
#pragma once

#include "io/meshes/simplex_grid.h"

SimplexWriter gmsh_write;
