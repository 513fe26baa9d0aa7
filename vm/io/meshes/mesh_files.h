// Writing triangle meshes. To add a format, give it a module here and a row in mesh_files.c.
#pragma once

#include "mesh/mesh.h"

// The suffix of the path decides the format.
bool mesh_write(const Mesh *mesh, const char *path);

// Whether the path is that of a folder, ends with a slash, or has no suffix.
bool mesh_path_is_folder(const char *path);
