// Writing binary STL: each triangle by itself, in float32.
#pragma once

#include "io/files/buffered_output.h"
#include "mesh/mesh.h"

// An error gives the cause alone.
bool stl_write(BufferedOutput *out, const Mesh *mesh);

enum { STL_HEADER = 80 }; // bytes

// The same, with a short note at the end of the header.
bool stl_write_with_note(BufferedOutput *out, const Mesh *mesh, const char *note);
