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

extern const Class plan_class, channel_class;

Plan *push_plan(lua_State *L, const ImageMap *level);

// run(plan, level, criterion, options, attached) fills an empty plan. `attached` lists the
// AttachedImages, has their positions by name or image in `.images`, and in `.readers` a function
// by name that gives a user's value for an id.
int merging_run(lua_State *L);
