// The G-map pyramid: a list of maps, the levels, each made from the map below by removing or
// contracting cells. It follows section 3, "Presentation of the pyramid", of C. Grasset-Simon and
// G. Damiand, "Generalized Map Pyramid for Multi-level 3D Image Segmentation", DGCI 2006, which the
// files of this folder call the pyramid paper.
//
// The levels hold segmentations from fine to coarse: of an image, or of the n-cells of any map
// (cell_segmentation.h). A segmentation takes one level for each dimension below n, as in section
// 3.2. The first drops the (n-1)-cells that lie inside a region, and each further level drops the
// needless cells of the next lower dimension (needless_cells.h). A 2D image has the three levels of
// a 3D one, of which the second drops nothing:
//
//     o---o---o      o---o---o      o-------o     a and b merge. The corners stand
//     | a | b |  =>  |   a   |  =>  |   a   |     for vertices at which the borders
//     o---o---o      o---o---o      o-------o     of other regions meet.
//     level 3k-1      level 3k      level 3k+2
//
// A user's own kernel may take the place of any step. merge/ decides which regions merge, and
// retrieve.h leads from a cell down to the cells that it was made of.
//
// The pyramid of a 2D or 3D image is the fast case, whose levels are *masked*: bits over one
// explicit map (maps/level.h). The levels of any other pyramid are *stored* (stored_level.h).
//
// Invariant: each level is a valid G-map, each of its darts stands for one dart of the level below,
// and adding a level changes no map below it.
#pragma once

#include "gmap/kernel.h"
#include "pyramid/merge/plan.h"

enum { PYRAMID_MAX_LEVELS = 3000 };

typedef struct Pyramid {
  VECTOR(ImageMap *) levels;
  bool one_level; // each segmentation has only its last level; set this before the pyramid starts
} Pyramid;

// The next three functions build the first segmentation of a pyramid that has no levels yet. On
// failure, pyramid_free still applies.

// `background` is the label that never merges, or NULL.
bool pyramid_init(Pyramid *pyramid, const Image *grey, const Image *labels,
                  const PixelValue *background);

// From the finest segmentation of an image, which must have moments.
bool pyramid_start(Pyramid *pyramid, Segmentation *finest);

// With a copy of the map as its one level. `values` is as for cell_segmentation_new.
bool pyramid_start_on_map(Pyramid *pyramid, const Map *map, const Image *values);

void pyramid_free(Pyramid *pyramid);

static inline ImageMap *pyramid_top(const Pyramid *pyramid) {
  return pyramid->levels.items[pyramid->levels.count - 1];
}

// Whether it is the pyramid of a 2D or 3D image.
static inline bool pyramid_is_masked(const Pyramid *pyramid) {
  const Map *top = &pyramid_top(pyramid)->map;
  return top->ops->of_image && (top->dimension == 2 || top->dimension == 3);
}

// The functions that add levels leave the pyramid as it was if they fail.

// Adds one level: the top without the (n-1)-cells inside the regions of a coarser segmentation of
// the same pieces. With `one_level`, the level is simplified too.
bool pyramid_push_segmentation(Pyramid *pyramid, Segmentation *coarser);

// The same for the segmentation in which the merges of the plan are made.
bool pyramid_push_plan(Pyramid *pyramid, const Plan *plan);

// Adds one level: the top without its needless cells of the given dimensions.
bool pyramid_push_simplified(Pyramid *pyramid, Involutions dimensions);

// Simplifies the top until it is the last level of a segmentation.
bool pyramid_complete(Pyramid *pyramid);

// As pyramid_complete. If the top is the last level of a segmentation already, and still has
// needless cells, this adds a segmentation of the same regions without them.
bool pyramid_simplify(Pyramid *pyramid);

// Fills in the plan that joins the two regions at each (n-1)-cell that a kernel of the top removes.
bool pyramid_plan_kernel(const Pyramid *pyramid, const Kernel *kernel, Plan *plan);

// Adds one level: the top without the cells of a kernel, whose plan is given. The pyramid of an
// image takes only kernels that keep the surfaces of its regions.
bool pyramid_push_kernel(Pyramid *pyramid, const Kernel *kernel, const Plan *plan);

// Repeats a kernel in a masked pyramid that was edited. The level takes the segmentation, and lacks
// the i-cells, for i of 0 and 1, that are needless and hold a dart of the grid in `origins[i]`.
bool pyramid_push_needless(Pyramid *pyramid, Segmentation *segmentation,
                           const IndexList origins[2]);

// Drops the levels from `count` up. A level that is still retained elsewhere stays a valid map.
void pyramid_truncate(Pyramid *pyramid, size_t count);
