// Labels between Lua and the engine. A label is a whole number, whatever its pixel type.
#pragma once

#include "bindings/core/class.h"
#include "image/image.h"

// Reads the option `name` of the table at `index`, if it is there.
bool read_label_option(lua_State *L, int index, const char *name, PixelValue *label);

// Pushes an integer, or a float if the label is beyond Lua's integers.
int push_label(lua_State *L, PixelValue label);

// As push_label, but a uint64 beyond Lua's integers becomes the string of its digits.
int push_exact_label(lua_State *L, PixelValue label);
