// Writing Wavefront's OBJ. The triangles between two regions form a group, after a comment
// with their labels. They also belong to a group for the name of either label.
#pragma once

#include "io/files/buffered_output.h"
#include "mesh/mesh.h"

// An error gives the cause alone.
bool obj_write(BufferedOutput *out, const Mesh *mesh);
