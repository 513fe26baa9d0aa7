// Writing Wavefront's OBJ. The triangles between two regions form a group.
#pragma once

#include "io/files/sink.h"
#include "mesh/mesh.h"

// An error gives the cause alone.
bool obj_write(Sink *sink, const Mesh *mesh);
