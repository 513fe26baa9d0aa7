// The arguments of a criterion that is a Lua function, and the home of their classes: two
// MergingRegions and the MergingContact between them.
//
// A script may keep these objects, so they hold copies of the simple measures. Anything else is
// read from the merge loop, and only during the call that judges their pair.
#pragma once

#include "pyramid/merge/merging.h"

#include <lua.h>

// The call of a Lua criterion that is in progress.
typedef struct CriterionCall {
  const Pair *pair; // NULL between calls
  uint64_t number;  // counts the calls, to tell the contact of an earlier one
} CriterionCall;

// Makes the CriterionCall for one run of the merge loop, and stores it in the table at `context`:
// the last argument of native_plan_merges.
CriterionCall *criterion_call_new(lua_State *L, int context);

// Pushes the three arguments of a call. `map`, `context` and `parts` are indices of the stack; the
// table `parts` keeps the MergingRegions by id, for later calls.
void push_criterion_arguments(lua_State *L, int map, int context, int parts,
                              const CriterionCall *call);
