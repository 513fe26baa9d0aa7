// Fills the voxels of an image from a formula, on all threads.
#pragma once

#include "formula/formula.h"
#include "image/image.h"

typedef struct Filling {
  const Formula *formula;
  // The source of each input of the formula is an index into `images`, which are in memory and as
  // large as the image to fill. If `images` is NULL, the source is the axis of a coordinate.
  const Image *images;
  bool exactly;        // refuse a result that a float type would round
  bool takes_booleans; // as 0 and 1
} Filling;

// What a voxel of this type is in Lua. A uint64 beyond Lua's integers is a float.
static inline Kinds pixel_type_kinds(PixelType type) {
  if (type == PIXEL_UINT64) return INTEGERS | REALS;
  return pixel_type_is_float(type) ? REALS : INTEGERS;
}

// The number for a result that is a number or a boolean.
static inline PixelValue tagged_pixel(Tagged result) {
  if (result.kind == KIND_REAL) return result.value.real;
  return (PixelValue)(result.value.integer + (result.kind == KIND_TRUE));
}

// A voxel that a filling could not store, and what the formula gave there.
typedef struct Refusal {
  size_t index;
  bool is_fault;
  Tagged result; // unless it is a fault
} Refusal;

// Fills the voxels from `first` on, up to the first one that has a fault or whose result the type
// does not hold. `refusal` then describes that voxel, and later voxels may or may not be filled. If
// there is no such voxel, its index is the image's size.
bool image_fill(Image *image, const Filling *filling, size_t first, Refusal *refusal);
