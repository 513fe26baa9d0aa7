// A complex as a 3-G-map, whose darts are its flags: a vertex, edge, face and polyhedron, each in
// the next.
#pragma once

#include "digital/complex.h"
#include "gmap/map.h"

// An explicit map. It parts the polyhedra of Q(I) that share no more than an edge or a vertex.
Map *complex_gmap(const Complex *complex);
