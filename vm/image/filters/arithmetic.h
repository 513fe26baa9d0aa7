// Lua's arithmetic operators on images, voxel by voxel. Nothing wraps round.
#pragma once

#include "formula/symbol.h"
#include "image/image.h"

// An image, or else a number.
typedef struct Term {
  const Image *image;
  Tagged number;
} Term;

// `which` is no bitwise operator. At least one term is an image, and two images have one shape. The
// result is lazy if either is.
//
// Integers give the narrowest type that holds all that the types of the terms could give, and a
// result beyond 64 bits is an error. Floats, `/` and `^` give float64, but a float32 image with a
// number, another float32 image or one of at most 16 bits gives float32.
Image *image_arithmetic(Operator which, Term a, Term b);
