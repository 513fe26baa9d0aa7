// Runs a Criterion through the engine's merge loop, which fills a Plan. This is also the home of
// the private classes Plan and AttachedImage.
#pragma once

#include "bindings/gmap/map.h"
#include "pyramid/merge/plan.h"

enum { MOST_TERMS = 200 }; // of a criterion

#define LACKS_VALUES_ADVICE                                                                        \
  "but the cells of this pyramid have none: name their attribute, as in "                          \
  "brin.pyramid(map, { values = \"normal\" })"

// A plan, and the regions that it is for.
typedef struct PlanObject {
  Plan plan;
  Segmentation *segmentation;
} PlanObject;

Plan *push_plan(lua_State *L, const ImageMap *level);

// An AttachedImage in Lua. Its user value is the Image, if it has one.
typedef struct AttachedObject {
  AttachedImage attached;
  // For Contact:quantile: the values along the contacts of the segmentation that was last asked
  // about.
  Segmentation *valued;
  ContactValues values;
} AttachedObject;

// A number from 0 to 1.
double check_quantile(lua_State *L, int index);
