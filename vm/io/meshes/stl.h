// Writing binary STL: each triangle by itself, in float32.
#pragma once

#include "io/files/buffered_output.h"
#include "mesh/mesh.h"

// An error gives the cause alone.
bool stl_write(BufferedOutput *out, const Mesh *mesh);
