// Joining regions on the border of an image to the outside.
#pragma once

#include "partition/block.h"

// Removes the walls between the outside and the regions that were renamed to it.
bool block_open_to_outside(Block *block);

// Renames and opens the regions of a label that touch the border of the whole image. `labels` are
// the block's.
bool block_join_outside(Block *block, const Lattice *whole, const Image *labels, PixelValue label);
