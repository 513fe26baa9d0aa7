// The voxels of one region, as runs along x.
#pragma once

#include "regions/segmentation.h"

// Lists the runs in scan order, each with its piece. For an image in memory this is a flood fill,
// whose time follows the size of the region and not that of the image.
bool region_runs(Segmentation *segmentation, RegionId region, Spans *runs);

// The slices that hold its voxels and those round them.
bool region_surroundings(Segmentation *segmentation, RegionId region, SliceRange *slices);

// An image of the box of the spans with one more voxel all round, which is zero. It has the spacing
// of the partition. `from` gets the position of its first voxel, which may be -1.
Image *spans_box(const Partition *partition, const Spans *spans, PixelType type, int64_t *from);

// The index in such a box of the voxel at a site.
size_t box_index(const Image *box, const int64_t *from, const Lattice *lattice, Site site);
