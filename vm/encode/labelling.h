// Unites the runs of a block into the regions that it would have as an image by itself.
#pragma once

#include "encode/block.h"

bool block_label(Block *block);

// Gives region r the number `numbers[r]`.
bool block_rename(Block *block, const RegionId *numbers);

// Removes the walls between the outside and the regions that were renamed to it.
bool block_open_to_outside(Block *block);

// Does both for the regions of a label that touch the border of the whole image. `labels` are the
// block's.
bool block_join_outside(Block *block, const Lattice *whole, const Image *labels, PixelValue label);
