// Compiles Lua functions into formulas: the side of vm/formula/host.h that knows the Lua state.
#pragma once

#include "formula/objects.h"

#include <lua.h>

// A formula, and the memory to run it on one thread.
typedef struct Compiled {
  Formula formula;
  FormulaRun run;
  char reason[REASON_CAPACITY]; // why the function has no formula, or empty
} Compiled;

// Pushes a value that owns the result. The formula holds until Lua code runs again, since it has
// the values that the function's upvalues have now. It raises only for lack of memory.
Compiled *push_compiled(lua_State *L, int function, const Signature *signature);

static inline bool is_compiled(const Compiled *compiled) {
  return compiled->reason[0] == '\0';
}

// Of KIND_OBJECT for a string, a table and the like.
Tagged to_tagged(lua_State *L, int index);
void push_tagged(lua_State *L, Tagged value);
