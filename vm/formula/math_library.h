// Lua's `math` library, on symbols.
#pragma once

#include "formula/symbol.h"

typedef struct MathCall {
  Builder *builder;
  Operand where;
  const Symbol *arguments; // none is an object
  size_t count;
  Symbol results[2];
  size_t result_count;
} MathCall;

// Fills in the results of the function of that name. False if it has no formula, as `random` has
// not.
bool math_call(const char *name, MathCall *call);
