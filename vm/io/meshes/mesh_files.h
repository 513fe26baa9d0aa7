// Writing triangle meshes. A format is one file of meshes/, and one row in mesh_files.c.
#pragma once

#include "mesh/mesh.h"

// Knows the format by the name.
bool mesh_write(const Mesh *mesh, const char *path);
