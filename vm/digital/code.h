// The binary code J and the grey ECM as images, and the complex that a code stands for.
#pragma once

#include "digital/cells.h"

typedef struct CodeBox {
  CodePoint from;
  size_t shape[3];
} CodeBox;

// The whole range of the code, or with `tight` the least box around its points.
CodeBox code_box(const Complex *complex, bool tight);

// With `grey`, each point has the dimension of its cell, or -1. Both overlay the mask in a viewer.
Image *code_image(const Complex *complex, CodeBox box, bool grey);

// Fails unless the image is the code of a Q(I) or a P(I). It finds the lattice of the voxels by
// itself. `from`, where given, is the point of the image's first voxel.
Complex *code_decode(const Image *code, const CodePoint *from);
