// What a Lua criterion is asked about: two MergingRegions and their MergingContact.
#pragma once

#include "pyramid/merge/merging.h"

#include <lua.h>

typedef struct Questioning {
  const Pair *pair; // NULL between questions
  uint64_t number;
} Questioning;

// The context is the `attached` table of native_plan_merges. It holds the Questioning too, as a
// scratch.
Questioning *start_questioning(lua_State *L, int context);

// Pushes the three arguments. `parts` is a table that keeps the regions for the next question.
void push_question(lua_State *L, int map, int context, int parts, const Questioning *questioning);
