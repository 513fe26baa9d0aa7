// Stacks of contours as Lua values.
#pragma once

#include "bindings/core/class.h"
#include "contours/stack.h"

const Stack *check_contours(lua_State *L, int index);
