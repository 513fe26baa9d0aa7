#include "image/fill.h"

#include "base/task.h"

static bool store_checked(Image *image, Tagged result, bool exactly, size_t index) {
  const PixelValue value =
      result.kind == KIND_INTEGER ? (PixelValue)result.value.integer : result.value.real;
  const bool holds = result.kind >= KIND_INTEGER &&
                     (exactly ? pixel_type_holds_exactly : pixel_type_holds)(image->type, value);
  if (holds) image_set(image, index, value);
  return holds;
}

// Stores the results of the first lanes, and returns how many of them it could.
static size_t store_lanes(Image *image, const FormulaRun *run, bool exactly, size_t first,
                          size_t count) {
  const bool is_float = pixel_type_is_float(image->type);
  const int64_t low = is_float ? -(1 << 24) : (int64_t)pixel_type_min(image->type);
  const int64_t high = is_float ? 1 << 24 : (int64_t)fminl(pixel_type_max(image->type), INT64_MAX);
  size_t lane = 0;
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (; lane < count && !formula_faulted(run, lane); lane++) {                                  \
      const Tagged result = formula_result(run, lane);                                             \
      if (result.kind == KIND_INTEGER && result.value.integer >= low &&                            \
          result.value.integer <= high) {                                                          \
        ((Type *)image->data)[first + lane] = (Type)result.value.integer;                          \
      } else if (result.kind == KIND_REAL && (enumerator) == PIXEL_FLOAT64) {                      \
        ((Type *)image->data)[first + lane] = (Type)result.value.real;                             \
      } else if (!store_checked(image, result, exactly, first + lane)) {                           \
        break;                                                                                     \
      }                                                                                            \
    }                                                                                              \
    break;
    PIXEL_TYPES(X)
#undef X
  }
  return lane;
}

bool image_fill(Image *image, const FormulaRun *run, bool exactly, size_t *index) {
  const Formula *formula = run->formula;
  while (*index < image->size) {
    size_t position[IMAGE_MAX_DIMENSION] = {0};
    for (size_t axis = 0, rest = *index; axis < (size_t)image->dimension;
         rest /= image->shape[axis++])
      position[axis] = rest % image->shape[axis];
    const size_t left = image->shape[0] - position[0];
    const size_t count = left < FORMULA_LANES ? left : FORMULA_LANES;
    for (size_t k = 0; k < formula->input_count; k++) {
      const uint32_t axis = formula->steps.items[k].input.source;
      for (size_t lane = 0; lane < count; lane++)
        run->lanes[k][lane].integer = (int64_t)(position[axis] + (axis == 0 ? lane : 0));
    }
    formula_run(run, count);
    const size_t stored = store_lanes(image, run, exactly, *index, count);
    *index += stored;
    if (!task_continues()) return false;
    if (stored < count) break;
  }
  return true;
}
