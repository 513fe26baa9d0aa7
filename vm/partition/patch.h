// Edited partitions, which are made without a pass over the image.
//
// An edit gives some voxels to other regions, and so changes the numbers of most regions. The
// edited partition has its own lists by region, but takes its voxels from the *original*, the
// partition before any edit. Each region of the original has an *heir*, which got most of its
// voxels. The *patch* lists the voxels that went elsewhere:
//
//     original   | 1 1 1 1 1 1 | 2 2 |       heirs: 1 -> 1, 2 -> 3
//     edited     | 1 1 1 1 | 2 2 | 3 3 |     patch: the two voxels of the new region 2
//
// That answers partition_span, which is all that work on a few regions needs. A pass over the whole
// image needs a block, and first *settles* the partition: it reads the edited labels as an image.
//
// Invariant: regions that touch have different labels, so those labels give the same regions.
#pragma once

#include "partition/partition.h"

// A pending partition with `count` regions, whose lists by region and `object_count` the caller
// fills in. It has the voxels of `before`, where region r has become `heirs[r]`, but for the
// `moved` spans, which are in scan order.
Partition *partition_patched(Partition *before, uint32_t count, const RegionId *heirs,
                             const Spans *moved);

// Does nothing unless the partition is pending. It is on disk afterwards if the original is.
bool partition_settle(Partition *partition);
