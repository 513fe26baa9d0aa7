// The boundary surface of a complex.
#pragma once

#include "digital/complex.h"
#include "mesh/mesh.h"

// Its polygons cut into triangles, in physical coordinates and facing outward.
Mesh *complex_surface(const Complex *complex);
