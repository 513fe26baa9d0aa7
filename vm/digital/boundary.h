// The boundary surface of a complex.
#pragma once

#include "digital/complex.h"
#include "mesh/mesh.h"

// The polygons of the boundary, cut into triangles, in physical coordinates and facing outward.
Mesh *complex_surface(const Complex *complex);
