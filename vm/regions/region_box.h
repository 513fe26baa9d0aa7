// The *box* of a region: its bounding box with one more voxel all round, as an image of its own.
// Work on images can so be done on one region, in time that does not follow the whole image.
#pragma once

#include "regions/region_runs.h"

// The box of some spans, filled with zeros. It has the spacing of the partition. `from` gets the
// position of its first voxel, which may be -1.
Image *spans_box(const Partition *partition, const Spans *spans, PixelType type, int64_t *from);

// The index in such a box of the voxel at a site.
size_t box_index(const Image *box, const int64_t *from, const Lattice *lattice, Site site);

// The box of a region other than the outside, in which its voxels have the values of `image`, or 1
// if that is NULL. The image must have the shape of the partition.
Image *region_box(Segmentation *segmentation, RegionId region, const Image *image, int64_t *from);

// Visits the voxels that an image of the lattice's shape has in each span: they start at `index` in
// `view`. The spans are in scan order, and a lazy image is read only near them.
typedef bool SpanVisit(void *context, Span span, const Image *view, size_t index);
bool spans_visit(const Spans *spans, const Lattice *lattice, const Image *image, SpanVisit *visit,
                 void *context);

// Adds the sites of the voxels that are not 0, in an image of the lattice's shape.
bool mask_sites(const Image *mask, const Lattice *lattice, IndexList *sites);
