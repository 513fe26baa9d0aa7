// The names of the cells of a complex, after definition 1 of the paper (see complex.h).
#pragma once

#include "digital/cells.h"

// "vertex", "edge", "square", "triangle", "quadrangle", or one of the 27 polyhedra: "voxel",
// "cube", "pyramid", "p1" to "p4", and "h2" to "h21".
const char *code_kind(const Complex *complex, CodePoint cell);
