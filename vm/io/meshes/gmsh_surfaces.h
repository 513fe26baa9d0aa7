// Writing triangles in Gmsh's binary format 4.1. The triangles between two regions form a surface,
// which is in the physical group of the label behind it, and then of the label in front of it.
// Format 2.2 could say that only by repeating the triangles.
#pragma once

#include "io/files/buffered_output.h"
#include "mesh/solid.h"

// An error gives the cause alone.
bool gmsh_write_surfaces(BufferedOutput *out, const Mesh *mesh);

// Adds a volume of tetrahedra for each region, in the physical group of its label.
bool gmsh_write_solid(BufferedOutput *out, const Solid *solid);
