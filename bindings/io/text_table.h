// Tables that the stdlib gives by columns. A *column* is an Image with a voxel for each row, or a
// list of numbers and strings, in which nil is an empty string.
#pragma once

#include "bindings/core/class.h"
#include "io/files/text_table.h"

// Reads three arguments from `first` on: the list of the pieces of text around the values of a row,
// the list of the columns, and the number of rows. It pushes a scratch that holds the result. That
// points into the arguments, so use it before any Lua code can run.
TextTable *check_text_table(lua_State *L, int first);
