// Fills the voxels of an image from a formula of their coordinates.
#pragma once

#include "formula/formula.h"
#include "image/image.h"

// Fills the voxels from `*index` on, in order. The source of each input of the formula is an axis.
// It stops at the first voxel that has a fault, or whose value is no number that the type holds;
// with `exactly`, that it holds without rounding. `*index` is then that voxel, and else the image's
// size.
bool image_fill(Image *image, const FormulaRun *run, bool exactly, size_t *index);
