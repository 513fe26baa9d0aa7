// The measures that both Region and MergingRegion have, such as size and mean. A MergingRegion is a
// union of regions, as a criterion sees it while a level is being merged.
#pragma once

#include "bindings/gmap/map.h"
#include "pyramid/merge/criterion.h"
#include "regions/segmentation.h"

// A MergingRegion. It holds a copy of the engine's Part, since a script may keep it after the
// merge.
typedef struct PartHandle {
  Handle handle;
  Part part;
  Moments further[]; // of the channels after the first
} PartHandle;

// Pushes the count, the sum and the sum of squares, and returns 3.
int push_moments(lua_State *L, const Moments *moments);
