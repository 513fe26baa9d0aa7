// An edit of the nested segmentations of a 2D or 3D image: a split, a join or an assignment of
// voxels. It is the "local modification of a region in a given level, with propagations on neighbor
// levels" that the pyramid paper (see pyramid/pyramid.h) leaves as future work.
//
// All three are stated in one form. The edit lists the runs of the regions that it *touches*, in
// the highest segmentation in which it cuts a region or moves a voxel. Each run says which piece it
// is to be *like*, and in which *part* it lies. Two adjacent runs then share a region of a
// segmentation if the pieces that they are like did, and their parts are equal:
//
//     runs    | p p | p p | q q |      a split of the region {p, q}: the piece p is cut,
//     parts   |  1  |  2  |  2  |      and the new regions are {p'} and {p'', q}
//
// This file states edits, and apply.h carries them out. Neither visits any other voxel.
#pragma once

#include "regions/region_box.h"

typedef struct RunRole {
  RegionId like;
  uint32_t part;
} RunRole;

// Two runs, by their places, that share surfels.
typedef struct AdjacentRuns {
  uint32_t a, b, surfels;
} AdjacentRuns;

// Set the first three fields, and zero the rest.
typedef struct RegionEdit {
  Segmentation *const *segmentations; // from the finest up
  size_t count;
  size_t own; // the segmentation of the regions that the user named

  size_t highest; // the segmentation whose regions the runs fill
  bool joins;     // from `own` up, all runs share one region
  Spans runs;     // in scan order, each with the piece that it lies in
  VECTOR(RunRole) roles;
  VECTOR(AdjacentRuns) adjacent;
} RegionEdit;

// Splits a region where `parts` changes. That is a uint32 image of the region's box. With
// `through`, coarser regions are split too: each other region in them goes with the part to which
// the largest contacts lead.
bool region_edit_split(RegionEdit *edit, RegionId region, const Image *parts, bool through);

// Fails unless the regions are joined by faces. The union is like the first.
bool region_edit_join(RegionEdit *edit, const IndexList *regions);

// Gives the voxels at the sites to a region, each to the nearest of its pieces. Fails unless all
// are joined to the region by faces, or it is of the background. It sorts `sites`.
bool region_edit_assign(RegionEdit *edit, RegionId region, IndexList *sites);

// The regions that the runs form in a segmentation up to `highest`. For each run, this gives the
// place of the first run of its region. The caller frees the array.
uint32_t *region_edit_connect(const RegionEdit *edit, size_t segmentation);

void region_edit_free(RegionEdit *edit);
