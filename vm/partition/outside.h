// The option `outside`: regions of one label that touch the border of the image join the outside.
#pragma once

#include "partition/block.h"

// Removes the walls between the outside and the regions that were renamed to it.
bool block_open_to_outside(Block *block);

// Renames to OUTSIDE the regions of `label` that touch the border of the whole image, and removes
// their walls there. `labels` are the voxels of the block.
bool block_join_outside(Block *block, const Lattice *whole, const Image *labels, PixelValue label);
