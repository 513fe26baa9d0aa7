// Complexes and their cells as Lua values.
#pragma once

#include "bindings/core/class.h"
#include "digital/cells.h"

// The user value of a complex: a weak table of its cells, by their numbers.
enum { COMPLEX_CELLS = 1 };

const Complex *check_complex(lua_State *L, int index);

// Pushes the one value of a cell of the complex at `index`.
void push_complex_cell(lua_State *L, int index, uint64_t number);
