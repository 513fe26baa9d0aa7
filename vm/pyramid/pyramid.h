// The G-map pyramid: segmentations of one image from fine to coarse, each a map that is made from
// the map below by removing cells. It follows section 3, "Presentation of the pyramid", of
// C. Grasset-Simon and G. Damiand, "Generalized Map Pyramid for Multi-level 3D Image Segmentation",
// DGCI 2006, which the files of this folder call the pyramid paper.
//
// A level is one map. Segmentation k is three levels, as in section 3.2. Level 3k drops the faces
// that lie inside a region, level 3k + 1 the needless edges, and level 3k + 2 the needless
// vertices. A cell is needless if it can be removed without disconnecting a face, and without
// making a face or a closed edge vanish. In 2D, level 3k drops edges, and level 3k + 1 nothing:
//
//     o---o---o      o---o---o      o-------o     a and b merge. The corners stand
//     | a | b |  =>  |   a   |  =>  |   a   |     for vertices at which the borders
//     o---o---o      o---o---o      o-------o     of other regions meet.
//     level 3k-1      level 3k      level 3k+2
//
// A user's own kernel may take the place of any of the three steps. merge/ decides which regions
// merge, and retrieve.h leads from a cell down to the cells that it was made of.
//
// Invariant: each level is a valid closed G-map, each of its darts stands for one dart of the level
// below, and adding a level changes no map below it.
#pragma once

#include "gmap/kernel.h"
#include "pyramid/merge/plan.h"

enum { PYRAMID_MAX_LEVELS = 3000 };

typedef struct Pyramid {
  VECTOR(ImageMap *) levels;
} Pyramid;

// Builds the first three levels of a zeroed pyramid. On failure, pyramid_free still applies.
// `background` is the label that never merges, or NULL.
bool pyramid_init(Pyramid *pyramid, const Image *grey, const Image *labels,
                  const PixelValue *background);
void pyramid_free(Pyramid *pyramid);

static inline ImageMap *pyramid_top(const Pyramid *pyramid) {
  return pyramid->levels.items[pyramid->levels.count - 1];
}

// The next three functions leave the pyramid as it was if they fail.

// Adds one level: the top without the faces between the regions that the plan merges.
bool pyramid_push_plan(Pyramid *pyramid, const Plan *plan);

// Simplifies the top until it is the last level of a segmentation.
bool pyramid_complete(Pyramid *pyramid);

// Adds one level: the top without the edges or vertices of a kernel, which must all be needless.
bool pyramid_push_kernel(Pyramid *pyramid, const Kernel *kernel);

// Fills in the plan that joins the two regions at each (n-1)-cell of a kernel of the top.
bool pyramid_plan_kernel(const Pyramid *pyramid, const Kernel *kernel, Plan *plan);

// Drops the levels from `count` up. A level that is still retained elsewhere stays a valid map.
void pyramid_truncate(Pyramid *pyramid, size_t count);
