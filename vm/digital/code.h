// Writes a complex as an image, and reads it back. The image is either the binary code J (see
// cells.h; sections 3 and 4 of the paper), or the paper's earlier ExtendedCubeMap (ECM, section 2),
// a grey image that holds the dimension of each cell.
//
// Only J can be read back. It may have been cropped, so decoding first finds which of its points
// are the centres of voxels. Those give the mask, and the mask gives the complex.
//
// Invariant: an image is accepted only if the code of that complex equals it, point for point.
#pragma once

#include "digital/cells.h"

// A box of the code's grid.
typedef struct CodeBox {
  CodePoint from;
  size_t shape[3];
} CodeBox;

// The whole range of the code, or with `tight` the least box around its points.
CodeBox code_box(const Complex *complex, bool tight);

// The code within a box, placed so that it overlays the mask in a viewer. A voxel is 1 at a point
// of J and 0 elsewhere; with `grey`, it is the dimension of the cell, and -1 elsewhere.
Image *code_image(const Complex *complex, CodeBox box, bool grey);

// The complex of a binary code. Fails unless the image is the code of a Q(I) or a P(I). `from` is
// the grid point of the image's first voxel, or NULL to infer it.
Complex *code_decode(const Image *code, const CodePoint *from);
