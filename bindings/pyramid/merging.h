// Runs a Criterion through the engine's merge loop, which fills a Plan. This is also the home of
// the private classes Plan and AttachedImage.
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
