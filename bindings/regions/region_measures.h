// The fields that a Region shares with a region that is being merged.
#pragma once

#include "bindings/gmap/map.h"
#include "pyramid/merge/criterion.h"
#include "regions/segmentation.h"

// A copy of a part as it stood, since a script may keep it.
typedef struct PartHandle {
  Handle handle;
  Part part;
} PartHandle;

int push_moments(lua_State *L, const Moments *moments);
