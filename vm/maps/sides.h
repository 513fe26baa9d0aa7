// The (n-1)-cells of a skeleton, numbered. Cell w has the sides 2w and 2w + 1. Questions about a
// coarser segmentation then need a pass over tables, and not over orbits.
#pragma once

#include "maps/explicit_image_map.h"

struct Sides {
  uint32_t count;
  uint32_t *of_pairs; // of darts 2k + 1 and 2k + 2, which are alpha n of each other: of the first
  uint32_t *first_darts; // by cell
  RegionId *pieces;      // by side
};

// Made on first use, and kept by the skeleton.
const Sides *explicit_sides(ExplicitImageMap *skeleton);

// Fills in `first_darts`, given `of_pairs`.
bool sides_find_first_darts(ExplicitImageMap *skeleton);

void sides_free(Sides *sides);

static inline uint32_t side_of(const Sides *sides, Dart dart) {
  return sides->of_pairs[(dart - 1) / 2] ^ (uint32_t)((dart - 1) % 2);
}

static inline bool side_is_inner(const Sides *sides, const Segmentation *segmentation,
                                 uint32_t side) {
  return segmentation->owners[sides->pieces[side]] == segmentation->owners[sides->pieces[side ^ 1]];
}

// As bits, the darts of the (n-1)-cells that lie inside a region of the segmentation.
uint64_t *explicit_inner_darts(ExplicitImageMap *skeleton, const Segmentation *segmentation);
