// What the parts of the fuzzing program share. The targets themselves are in targets.lua.
#pragma once

#include <lua.h>
#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// For Lua: write_hdf5(path, recipe) gives whether the recipe made a file.
int write_hdf5(lua_State *L);
