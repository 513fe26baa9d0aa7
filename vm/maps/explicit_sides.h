// Finds the sides (maps/sides.h) of an explicit map.
#pragma once

#include "maps/explicit_image_map.h"

// Made on first use, and kept by the map.
const Sides *explicit_sides(ExplicitImageMap *explicit_map);

// The same, where the pieces of some voxels are known, so that their slices need no fetching.
// `known` gives one more than the piece for one more than the site.
const Sides *explicit_sides_knowing(ExplicitImageMap *explicit_map, const IndexMap *known);

// Fills in `first_darts`, given `of_pairs`.
bool sides_find_first_darts(ExplicitImageMap *explicit_map);

// As bits, the darts of the faces that are inner in the segmentation.
uint64_t *explicit_inner_darts(ExplicitImageMap *explicit_map, const Segmentation *segmentation);
