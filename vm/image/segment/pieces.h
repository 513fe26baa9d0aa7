// Labelling the connected pieces of equal values.
#pragma once

#include "image/image.h"

// How many neighbours a voxel has, if they may differ from it along up to `reach` axes. In 3D a
// reach of 1, 2 and 3 gives 6, 18 and 26.
int pieces_connectivity(int dimension, int reach);

// A uint32 image with the number of each voxel's piece, from 1 in the order of the pieces' first
// voxels, and 0 where the image is 0. The image is in memory.
Image *image_label_pieces(const Image *image, int reach);
