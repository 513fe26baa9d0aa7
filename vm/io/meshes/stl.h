// Writing binary STL: each triangle by itself, in float32.
#pragma once

#include "io/files/sink.h"
#include "mesh/mesh.h"

// An error gives the cause alone.
bool stl_write(Sink *sink, const Mesh *mesh);
