// Connected-component labelling: unites the runs of a block that touch without a wall between them.
// The result is the regions that the block would have as an image by itself.
#pragma once

#include "partition/block.h"

bool block_label(Block *block);

// Gives region r the number `numbers[r]`.
bool block_rename(Block *block, const RegionId *numbers);
