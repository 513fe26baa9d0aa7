// Writing PLY. The two regions of a triangle, and their labels, become properties of its face. A
// mesh with regions is written as text, since meshio cannot read those properties from a binary
// file.
#pragma once

#include "io/files/buffered_output.h"
#include "mesh/mesh.h"

// An error gives the cause alone.
bool ply_write(BufferedOutput *out, const Mesh *mesh);
