// Stacks of contours as Lua values.
#pragma once

#include "bindings/core/class.h"
#include "contours/stack.h"

// Its userdata holds a `Stack *`.
extern const Class contours_class;

const Stack *check_contours(lua_State *L, int index);
