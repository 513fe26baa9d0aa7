// Writing VTK's XML format for unstructured grids, with the arrays appended as raw bytes.
#pragma once

#include "io/meshes/simplex_grid.h"

SimplexWriter vtu_write;
