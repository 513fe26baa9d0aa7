// Writing triangle meshes. To add a format, give it a module here and a row in mesh_files.c.
#pragma once

#include "mesh/mesh.h"

// The suffix of the path decides the format.
bool mesh_write(const Mesh *mesh, const char *path);
