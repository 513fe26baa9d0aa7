// A complex as a 3-G-map, whose darts are its flags: a vertex, edge, face and polyhedron, each in
// the next.
#pragma once

#include "digital/complex.h"
#include "gmap/map.h"

// An explicit map. Polyhedra of Q(I) that share only an edge or a vertex are not linked in it.
Map *complex_gmap(const Complex *complex);
