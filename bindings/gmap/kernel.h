// Removal and contraction kernels as Lua values.
#pragma once

#include "gmap/kernel.h"

#include <lua.h>

Kernel *check_kernel(lua_State *L, int index);

// NULL if the value is of another type.
Kernel *test_kernel(lua_State *L, int index);
