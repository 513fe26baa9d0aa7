// Runs a criterion that is written in Lua, or described there, through the engine's merge loop.
#pragma once

#include "bindings/gmap/map.h"
#include "pyramid/merge/plan.h"

enum { MOST_TERMS = 200 }; // of a criterion

// A plan, and the regions that it is for.
typedef struct PlanObject {
  Plan plan;
  Segmentation *segmentation;
} PlanObject;

Plan *push_plan(lua_State *L, const ImageMap *level);
