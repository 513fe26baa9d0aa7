// Compiles the Lua functions of a criterion, and the merge functions of the values that they read.
#pragma once

#include "bindings/formula/compile.h"
#include "pyramid/merge/merging.h"

enum { MOST_VALUES = 16 };

// Set the first three fields, and zero the rest. What it compiles stays on the Lua stack.
typedef struct CriterionCompiler {
  lua_State *L;
  int context;      // where the `context` of native_plan_merges is, or 0 if there is no pyramid
  Merging *merging; // gets the values; NULL if there is no pyramid
  PartValue values[MOST_VALUES];
  Kinds value_kinds[MOST_VALUES];
  bool reads_measures;          // areas or volumes
  char reason[REASON_CAPACITY]; // why the last function has no formula
} CriterionCompiler;

// NULL if the function has no formula. Without a pyramid, every unknown field is taken for a number
// that will be attached.
FormulaRun *compile_criterion(CriterionCompiler *compiler, int function, bool is_cost);
