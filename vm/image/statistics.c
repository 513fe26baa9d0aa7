#include "image/statistics.h"

#include "base/index_map.h"
#include "base/task.h"
#include "image/operations.h"
#include "image/source.h"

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

typedef struct Surveyor {
  Statistics *survey;
  double background, before; // the first voxel, which nearly always is background, and the latest
  size_t foreground, runs;   // the other voxels, and how many runs of one value they make
  Values values;
  bool abandoned; // the count of the values, when they looked like grey
} Surveyor;

static bool has_runs(const Surveyor *surveyor) {
  return surveyor->foreground >= LABEL_RUN * surveyor->runs;
}

static bool all_whole(const Statistics *survey) {
  return survey->nans + survey->infinities + survey->fractions == 0;
}

static void survey_floats(const double *values, size_t count, Statistics *survey) {
  for (size_t k = 0; k < count; k++) {
    survey->nans += isnan(values[k]) != 0;
    survey->infinities += isinf(values[k]) != 0;
    survey->fractions += values[k] > floor(values[k]);
  }
}

static void survey_block(Surveyor *surveyor, const Image *view, size_t first) {
  double values[BLOCK + 1];
  const size_t count = block_size(view, first);
  values[0] = surveyor->before;
  image_get_run(view, first, count, values + 1);
  if (pixel_type_is_float(view->type)) survey_floats(values + 1, count, surveyor->survey);
  size_t foreground = 0;
  size_t runs = 0;
  for (size_t k = 1; k <= count; k++) {
    const bool differs = values[k] != surveyor->background;
    foreground += differs;
    runs += differs & (values[k] != values[k - 1]);
  }
  surveyor->foreground += foreground;
  surveyor->runs += runs;
  surveyor->before = values[count];
}

static bool survey_view(void *context, const Image *view) {
  Surveyor *surveyor = context;
  Statistics *survey = surveyor->survey;
  if (view->first_slice == 0) surveyor->background = surveyor->before = (double)image_get(view, 0);
  image_widen_range(view, &survey->low, &survey->high);
  for (size_t first = 0; first < view->size; first += BLOCK) {
    survey_block(surveyor, view, first);
    surveyor->abandoned |=
        !all_whole(survey) || (value_count(&surveyor->values) > FEW_VALUES && !has_runs(surveyor));
    if (!surveyor->abandoned && !add_values(&surveyor->values, view, first)) return false;
    if (!task_continues()) return false;
  }
  return true;
}

bool image_statistics(const Image *image, Statistics *survey) {
  *survey = (Statistics){.low = NAN, .high = NAN};
  Surveyor surveyor = {.survey = survey};
  const bool ok = image_visit(image, "surveying", survey_view, &surveyor);
  const size_t values = value_count(&surveyor.values);
  index_map_free(&surveyor.values.seen);
  if (!ok || !all_whole(survey) || (values > FEW_VALUES && !has_runs(&surveyor))) return ok;
  survey->labels = values;
  return !surveyor.abandoned || image_count_values(image, SIZE_MAX, &survey->labels);
}
