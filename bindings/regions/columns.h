// Columns of numbers, for the tables of the stdlib (see bindings/io/text_table.h).
#pragma once

#include "bindings/core/class.h"
#include "regions/segmentation.h"

// Pushes a 1D Image of zeros, with a voxel for each row. It has one voxel if there is no row.
Image *push_column(lua_State *L, size_t rows, PixelType type);
