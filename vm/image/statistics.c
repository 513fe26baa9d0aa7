#include "image/statistics.h"

#include "base/index_map.h"
#include "base/task.h"
#include "image/batches.h"
#include "image/operations.h"

#include <math.h>
#include <string.h>

enum { BLOCK = 4096, FEW_VALUES = 16, LABEL_RUN = 2 };

static size_t block_size(const Image *image, size_t first) {
  return image->size - first < BLOCK ? image->size - first : BLOCK;
}

// The bits of each value, with none set for either zero.
static void read_keys(const Image *image, size_t first, size_t count, uint64_t *keys) {
  memset(keys, 0, count * sizeof *keys);
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t k = 0; k < count; k++) {                                                           \
      const Type value = ((const Type *)image->data)[first + k];                                   \
      if (value != 0) memcpy(&keys[k], &value, sizeof value);                                      \
    }                                                                                              \
    break;
    PIXEL_TYPES(X)
#undef X
  }
}

typedef struct Values {
  IndexMap seen;
  bool has_zero;
  size_t most; // after which counting stops
} Values;

static size_t value_count(const Values *values) {
  return values->seen.count + values->has_zero;
}

static bool add_values(Values *values, const Image *image, size_t first) {
  uint64_t keys[BLOCK];
  const size_t size = block_size(image, first);
  read_keys(image, first, size, keys);
  for (size_t k = 0; k < size; k++) {
    if (k > 0 && keys[k] == keys[k - 1]) continue;
    values->has_zero |= keys[k] == 0;
    if (keys[k] != 0 && index_map_slot(&values->seen, keys[k]) == NULL) return false;
  }
  return true;
}

static bool count_view(void *context, const Image *view) {
  Values *values = context;
  for (size_t first = 0; first < view->size; first += BLOCK) {
    if (!task_continues() || !add_values(values, view, first)) return false;
    if (value_count(values) >= values->most) return false;
  }
  return true;
}

bool image_count_values(const Image *image, size_t most, size_t *count) {
  Values values = {.most = most};
  const bool finished = image_visit(image, "counting values", count_view, &values);
  *count = value_count(&values) < most ? value_count(&values) : most;
  index_map_free(&values.seen);
  return finished || *count == most;
}

typedef struct Accumulator {
  Statistics *statistics;
  double background, before; // the first voxel, which nearly always is background, and the latest
  size_t foreground, runs;   // the other voxels, and how many runs of one value they make
  Values values;
  bool abandoned; // counting the values has stopped, since they looked like grey
} Accumulator;

static bool has_runs(const Accumulator *accumulator) {
  return accumulator->foreground >= LABEL_RUN * accumulator->runs;
}

static bool all_whole(const Statistics *statistics) {
  return statistics->nans + statistics->infinities + statistics->fractions == 0;
}

static void count_floats(const double *values, size_t count, Statistics *statistics) {
  for (size_t k = 0; k < count; k++) {
    statistics->nans += isnan(values[k]) != 0;
    statistics->infinities += isinf(values[k]) != 0;
    statistics->fractions += values[k] > floor(values[k]);
  }
}

static void accumulate_block(Accumulator *accumulator, const Image *view, size_t first) {
  double values[BLOCK + 1];
  const size_t count = block_size(view, first);
  values[0] = accumulator->before;
  image_get_run(view, first, count, values + 1);
  if (pixel_type_is_float(view->type)) count_floats(values + 1, count, accumulator->statistics);
  size_t foreground = 0;
  size_t runs = 0;
  for (size_t k = 1; k <= count; k++) {
    const bool differs = values[k] != accumulator->background;
    foreground += differs;
    runs += differs & (values[k] != values[k - 1]);
  }
  accumulator->foreground += foreground;
  accumulator->runs += runs;
  accumulator->before = values[count];
}

static bool accumulate_view(void *context, const Image *view) {
  Accumulator *accumulator = context;
  Statistics *statistics = accumulator->statistics;
  if (view->first_slice == 0)
    accumulator->background = accumulator->before = (double)image_get(view, 0);
  image_widen_range(view, &statistics->low, &statistics->high);
  for (size_t first = 0; first < view->size; first += BLOCK) {
    accumulate_block(accumulator, view, first);
    accumulator->abandoned |=
        !all_whole(statistics) ||
        (value_count(&accumulator->values) > FEW_VALUES && !has_runs(accumulator));
    if (!accumulator->abandoned && !add_values(&accumulator->values, view, first)) return false;
    if (!task_continues()) return false;
  }
  return true;
}

bool image_statistics(const Image *image, Statistics *statistics) {
  *statistics = (Statistics){.low = NAN, .high = NAN};
  Accumulator accumulator = {.statistics = statistics};
  const bool ok = image_visit(image, "surveying", accumulate_view, &accumulator);
  const size_t values = value_count(&accumulator.values);
  index_map_free(&accumulator.values.seen);
  if (!ok || !all_whole(statistics) || (values > FEW_VALUES && !has_runs(&accumulator))) return ok;
  statistics->labels = values;
  return !accumulator.abandoned || image_count_values(image, SIZE_MAX, &statistics->labels);
}
