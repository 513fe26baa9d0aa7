#include "image/fill.h"

#include "base/bits.h"
#include "base/parallel.h"
#include "base/task.h"

#include <float.h>
#include <stdatomic.h>

enum { VOXELS_A_JOB = 1 << 16 };

typedef struct Fill {
  Image *image;
  const Filling *filling;
  size_t first;
  atomic_size_t refused; // the least index of a refused voxel so far
  int64_t low, high;     // the type holds all integers between these exactly
} Fill;

static void load_uint64(Input input, const uint64_t *voxels, size_t count, Scalar *lanes) {
  for (size_t k = 0; k < count; k++) {
    lanes[k] = input_part(input, voxels[k] > INT64_MAX ? tagged_real((double)voxels[k])
                                                       : tagged_integer((int64_t)voxels[k]));
  }
}

WIDE_VECTORS static void load_voxels(const Image *image, size_t first, size_t count,
                                     Scalar *restrict lanes) {
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t k = 0; k < count; k++) {                                                           \
      const Type voxel = ((const Type *)image->data)[first + k];                                   \
      if (pixel_type_is_float(enumerator)) lanes[k].real = (double)voxel;                          \
      if (!pixel_type_is_float(enumerator)) lanes[k].integer = (int64_t)voxel;                     \
    }                                                                                              \
    break;
    PIXEL_TYPES(X)
#undef X
  }
}

// The voxels must lie in one row.
static void load_coordinates(const Image *image, uint32_t axis, size_t first, size_t count,
                             Scalar *lanes) {
  for (uint32_t before = 0; before < axis; before++) first /= image->shape[before];
  first %= image->shape[axis];
  for (size_t k = 0; k < count; k++) lanes[k].integer = (int64_t)(first + (axis == 0 ? k : 0));
}

// Runs the formula on voxels from `first` on and before `end`, and returns on how many.
static size_t run_lanes(const Fill *fill, const FormulaRun *run, size_t first, size_t end) {
  const Image *images = fill->filling->images;
  const size_t row = fill->image->shape[0];
  size_t count = end - first < FORMULA_LANES ? end - first : FORMULA_LANES;
  if (images == NULL && count > row - first % row) count = row - first % row;
  for (size_t k = 0; k < run->formula->input_count; k++) {
    const Input input = run->formula->steps.items[k].input;
    if (images == NULL) {
      load_coordinates(fill->image, input.source, first, count, run->lanes[k]);
    } else if (images[input.source].type == PIXEL_UINT64) {
      load_uint64(input, (const uint64_t *)images[input.source].data + first, count, run->lanes[k]);
    } else {
      load_voxels(&images[input.source], first, count, run->lanes[k]);
    }
  }
  formula_run(run, count);
  return count;
}

// Stores all lanes by vector instructions, if that needs no closer look at any of them: if all are
// floats for a float type, or all are integers that the type holds.
WIDE_VECTORS static bool store_plain_lanes(const Fill *fill, const FormulaRun *run, size_t first,
                                           size_t count) {
  const Scalar *restrict faults = run->lanes[run->formula->fault];
  const Scalar *restrict kinds = run->lanes[run->formula->kind];
  const Scalar *restrict values = run->lanes[run->formula->value];
  const PixelType type = fill->image->type;
  const bool are_real = kinds[0].integer == KIND_REAL;
  int64_t odd = 0;
  if (are_real) {
    if (type != PIXEL_FLOAT64 && (type != PIXEL_FLOAT32 || fill->filling->exactly)) return false;
    const double most = type == PIXEL_FLOAT32 ? FLT_MAX : INFINITY;
    for (size_t k = 0; k < count; k++)
      odd |= faults[k].integer | (kinds[k].integer != KIND_REAL) | (fabs(values[k].real) > most);
  } else {
    const int64_t least_kind = fill->filling->takes_booleans ? KIND_FALSE : KIND_INTEGER;
    for (size_t k = 0; k < count; k++) {
      odd |= faults[k].integer | (kinds[k].integer < least_kind) | (kinds[k].integer == KIND_REAL) |
             (values[k].integer < fill->low) | (values[k].integer > fill->high);
    }
  }
  if (odd != 0) return false;
  switch (type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator: {                                                                               \
    typedef Type Voxel;                                                                            \
    Voxel *restrict voxels = (Voxel *)fill->image->data + first;                                   \
    if (pixel_type_is_float(enumerator) && are_real) {                                             \
      for (size_t k = 0; k < count; k++) voxels[k] = (Voxel)values[k].real;                        \
    } else {                                                                                       \
      for (size_t k = 0; k < count; k++)                                                           \
        voxels[k] = (Voxel)(values[k].integer + (kinds[k].integer == KIND_TRUE));                  \
    }                                                                                              \
    break;                                                                                         \
  }
    PIXEL_TYPES(X)
#undef X
  }
  return true;
}

static bool store_lane(const Fill *fill, const FormulaRun *run, size_t lane, size_t index) {
  const Filling *filling = fill->filling;
  const PixelType type = fill->image->type;
  const Tagged result = formula_result(run, lane);
  if (formula_faulted(run, lane) ||
      result.kind < (filling->takes_booleans ? KIND_FALSE : KIND_INTEGER))
    return false;
  // Floats among small integers are common, as from math.max(0, x), and need no long double.
  const double real = result.kind == KIND_REAL ? result.value.real : (double)result.value.integer;
  if (pixel_type_is_float(type) && result.kind >= KIND_INTEGER && fabs(real) <= 0x1p24) {
    if (type == PIXEL_FLOAT64) {
      ((double *)fill->image->data)[index] = real;
      return true;
    }
    ((float *)fill->image->data)[index] = (float)real;
    return !filling->exactly || (float)real == real;
  }
  const PixelValue value = tagged_pixel(result);
  const bool holds = (filling->exactly ? pixel_type_holds_exactly : pixel_type_holds)(type, value);
  if (holds) image_set(fill->image, index, value);
  return holds;
}

// Returns the first voxel that is refused, or `end`. `refusal` describes a voxel that is.
static size_t fill_voxels(const Fill *fill, const FormulaRun *run, size_t first, size_t end,
                          Refusal *refusal) {
  for (size_t count = 0; first < end; first += count) {
    count = run_lanes(fill, run, first, end);
    if (store_plain_lanes(fill, run, first, count)) continue;
    for (size_t lane = 0; lane < count; lane++) {
      if (store_lane(fill, run, lane, first + lane)) continue;
      *refusal = (Refusal){first + lane, formula_faulted(run, lane), formula_result(run, lane)};
      return first + lane;
    }
  }
  return end;
}

static bool fill_range(const Fill *fill, size_t first, size_t end, Refusal *refusal) {
  FormulaRun run;
  const bool ok = formula_run_init(&run, fill->filling->formula);
  if (ok) refusal->index = fill_voxels(fill, &run, first, end, refusal);
  formula_run_free(&run);
  return ok;
}

static bool fill_job(void *context, size_t job) {
  Fill *fill = context;
  const JobItems items = job_items(job, fill->image->size - fill->first, VOXELS_A_JOB);
  const size_t end = fill->first + items.end;
  size_t least = atomic_load(&fill->refused);
  Refusal own = {.index = end};
  if (fill->first + items.first < least && !fill_range(fill, fill->first + items.first, end, &own))
    return false;
  while (own.index < end && own.index < least &&
         !atomic_compare_exchange_weak(&fill->refused, &least, own.index)) {
  }
  return true;
}

bool image_fill(Image *image, const Filling *filling, size_t first, Refusal *refusal) {
  enum { TRIAL = 1 << 12 };
  const bool is_float = pixel_type_is_float(image->type);
  // A caller may resume after each refusal, so one that comes soon must not cost a job a thread.
  const size_t tried = image->size - first < TRIAL ? image->size : first + TRIAL;
  Fill fill = {image,
               filling,
               tried,
               image->size,
               is_float ? -(1 << 24) : (int64_t)pixel_type_min(image->type),
               is_float ? 1 << 24 : (int64_t)fminl(pixel_type_max(image->type), INT64_MAX)};
  if (!task_continues() || !fill_range(&fill, first, tried, refusal)) return false;
  if (refusal->index < tried) return true;
  if (!parallel_for("computing voxels", job_count(image->size - tried, VOXELS_A_JOB), fill_job,
                    &fill))
    return false;
  refusal->index = fill.refused;
  return refusal->index == image->size ||
         fill_range(&fill, refusal->index, refusal->index + 1, refusal);
}
