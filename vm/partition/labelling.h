// Unites the runs of a block into the regions that it would have as an image by itself.
#pragma once

#include "partition/block.h"

bool block_label(Block *block);

// Gives region r the number `numbers[r]`.
bool block_rename(Block *block, const RegionId *numbers);
