// The result of Kernel:apply remembers its *source*, the map that it was made from.
#pragma once

#include "bindings/gmap/map.h"
#include "pyramid/applied_kernel.h"

// Pushes what the result of a valid kernel will remember: see applied_kernel_init.
void push_applied_kernel(lua_State *L, const Kernel *kernel, bool leaves_gaps);

// Makes the map at `result` remember the applied kernel and the source at the other two indices.
// All three are absolute.
void remember_source(lua_State *L, int result, int applied, int source);

// If the map at `index` is the result of a kernel, pushes its source and returns what it remembers,
// which lives as long as that map. Otherwise it pushes nothing and returns NULL.
const AppliedKernel *push_source(lua_State *L, int index);

// Dart:down for the dart at index 1, if its map is the result of a kernel: pushes the dart of the
// source, or nil. Returns false for any other map.
bool push_source_dart(lua_State *L, const Handle *dart);
