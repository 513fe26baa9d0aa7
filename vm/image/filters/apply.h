// An image whose voxels are a formula of the same voxels of other images, its *operands*.
#pragma once

#include "image/fill.h"

enum { APPLY_MAX_IMAGES = 32 };

typedef struct Application Application;

// Gives a voxel that the formula could not, or fails and says why. `views` hold the same slices of
// each operand, and the index of the refusal counts from their first voxel.
typedef bool SettleVoxel(const Application *application, const Image *views, Refusal refusal,
                         PixelValue *value);

// The start of a struct that is copied and freed as plain bytes, so it must own no memory.
struct Application {
  size_t count; // of the operands, which have one shape
  const Image *images[APPLY_MAX_IMAGES];
  Formula formula; // the source of each of its inputs is an index into `images`
  PixelType type;  // of the result
  bool exactly;    // as in a Filling
  SettleVoxel *settle;
};

// The narrowest integer type that holds both ends; if none does, int64 or uint64 by the sign of
// `low`.
PixelType narrowest_integer_type(PixelValue low, PixelValue high);

// Sets the type to one that holds every result: float64 if the formula can give a float, and else
// the narrowest integer type that interval arithmetic finds. Only a uint64 voxel beyond Lua's
// integers may then give a result that the type does not hold.
bool application_choose_type(Application *application);

// The operands side by side, as a Filling takes them.
typedef struct Operands {
  Image views[APPLY_MAX_IMAGES];
} Operands;

// For operands that are all in memory.
Operands application_operands(const Application *application);

bool application_is_lazy(const Application *application);

// The shape, type and geometry of the result.
Image application_layout(const Application *application);

// The result, which is lazy if any operand is. It then keeps copies of the formula, of the `size`
// bytes at `application`, and of the operands that are in memory.
Image *image_apply(const Application *application, size_t size);
