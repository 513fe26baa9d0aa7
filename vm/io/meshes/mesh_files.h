// Writing triangle meshes. A format is one file of meshes/, and one row in mesh_files.c.
#pragma once

#include "io/files/sink.h"
#include "mesh/mesh.h"

// Knows the format by the name.
bool mesh_write(const Mesh *mesh, const char *path);

// The formats. An error gives the cause alone.
bool stl_write(Sink *sink, const Mesh *mesh);
bool ply_write(Sink *sink, const Mesh *mesh);
bool obj_write(Sink *sink, const Mesh *mesh);
