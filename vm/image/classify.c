#include "image/classify.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "image/histogram.h"
#include "image/lazy_operation.h"

#include <math.h>
#include <stdlib.h>

enum { VOXELS_A_JOB = 1 << 18 };

typedef struct Classification {
  const Image *image;
  const Image *bounds; // the thresholds, rounded up to the image's type
  size_t count;
  Image *classes;
} Classification;

// The search has no branch on the values, which noise would make unpredictable.
#define X(enumerator, name, Type)                                                                  \
  static void classify_##name(const Classification *job, size_t first, size_t end) {               \
    const Type *values = job->image->data;                                                         \
    const Type *bounds = job->bounds->data;                                                        \
    const size_t count = job->count;                                                               \
    const bool wide = job->classes->type == PIXEL_UINT16;                                          \
    void *classes = job->classes->data;                                                            \
    for (size_t index = first; index < end; index++) {                                             \
      size_t below = 0;                                                                            \
      for (size_t left = count; left > 1; left -= left / 2) {                                      \
        below += (size_t)(bounds[below + left / 2] <= values[index]) * (left / 2);                 \
      }                                                                                            \
      below += bounds[below] <= values[index];                                                     \
      if (wide) ((uint16_t *)classes)[index] = (uint16_t)below;                                    \
      if (!wide) ((uint8_t *)classes)[index] = (uint8_t)below;                                     \
    }                                                                                              \
  }
PIXEL_TYPES(X)
#undef X

static bool classify_voxels(void *context, size_t index) {
#define X(enumerator, name, Type) classify_##name,
  static void (*const by_type[])(const Classification *, size_t, size_t) = {PIXEL_TYPES(X)};
#undef X
  const Classification *job = context;
  const JobItems voxels = job_items(index, job->image->size, VOXELS_A_JOB);
  by_type[job->image->type](job, voxels.first, voxels.end);
  return true;
}

static bool check_classifiable(const Image *image) {
  return image_check_finite(image) || FAIL("cannot classify the image: %s", error_message());
}

static int compare_values(const void *a, const void *b) {
  return (*(const PixelValue *)a > *(const PixelValue *)b) -
         (*(const PixelValue *)a < *(const PixelValue *)b);
}

typedef struct Thresholds {
  LazyOperation operation;
  size_t count;
  PixelValue values[]; // in order
} Thresholds;

static PixelType class_type(size_t thresholds) {
  return thresholds > UINT8_MAX ? PIXEL_UINT16 : PIXEL_UINT8;
}

static Image *classify_view(const LazyOperation *operation, const Image *image) {
  const Thresholds *thresholds = (const Thresholds *)operation;
  const size_t count = thresholds->count;
  if (!check_classifiable(image)) return NULL;
  Image *bounds = image_new(1, &(size_t){count + 1}, image->type);
  if (bounds == NULL) return NULL;
  Classification job = {image, bounds, 0, image_new_like(image, class_type(count))};
  for (; job.count < count; job.count++) {
    PixelValue bound = thresholds->values[job.count];
    if (!pixel_round_up(image->type, &bound)) break;
    image_set(bounds, job.count, bound);
  }
  const size_t jobs = job.count > 0 ? job_count(image->size, VOXELS_A_JOB) : 0;
  const bool ok = job.classes != NULL && parallel_for("classifying", jobs, classify_voxels, &job);
  image_free(bounds);
  if (ok) return job.classes;
  image_free(job.classes);
  return NULL;
}

Image *image_classify(const Image *image, const PixelValue *thresholds, size_t count) {
  if (count > CLASSIFY_MAX_THRESHOLDS) {
    error_set("there can be at most %d thresholds, not %zu", CLASSIFY_MAX_THRESHOLDS, count);
    return NULL;
  }
  const size_t size = sizeof(Thresholds) + count * sizeof *thresholds;
  Thresholds *sorted = memory_zeroed(1, size);
  if (sorted == NULL) return NULL;
  sorted->operation.apply = classify_view;
  sorted->count = count;
  for (size_t k = 0; k < count; k++) sorted->values[k] = thresholds[k];
  qsort(sorted->values, count, sizeof *thresholds, compare_values);
  Image *classes = image->source != NULL
                       ? image_apply_lazily_like(image, class_type(count), &sorted->operation, size)
                       : classify_view(&sorted->operation, image);
  memory_free(sorted);
  return classes;
}

// Without this, a few outliers would each take a class. The *bulk* is the range of the values
// without a thousandth of the voxels at each end. A value that lies more than ten times its width
// beyond the bulk counts as lying just that far out.
static void clamp_outliers(Histogram *histogram, size_t voxels) {
  Bin *bins = histogram->bins;
  size_t low = 0;
  size_t high = histogram->count - 1;
  for (size_t seen = bins[low].count; seen <= voxels / 1000; seen += bins[low].count) low++;
  for (size_t seen = bins[high].count; seen <= voxels / 1000; seen += bins[high].count) high--;
  if (low == high) return;
  const PixelValue reach = 10 * (bins[high].mean - bins[low].mean);
  for (size_t k = 0; k < low; k++) bins[k].mean = fmaxl(bins[k].mean, bins[low].mean - reach);
  for (size_t k = high + 1; k < histogram->count; k++)
    bins[k].mean = fminl(bins[k].mean, bins[high].mean + reach);
}

typedef struct Sums {
  long double count, sum, squares;
} Sums;

static Sums add_bin(Sums sums, const Bin *bin, PixelValue centre, int sign) {
  const long double count = sign * (long double)bin->count;
  const long double value = bin->mean - centre;
  return (Sums){sums.count + count, sums.sum + count * value, sums.squares + count * value * value};
}

// sums[end] - sums[first] covers those bins. Adding outward from the middle keeps a huge value,
// such as a mark for missing data, from rounding away the sums over the others.
static void accumulate(const Histogram *histogram, Sums *sums) {
  const size_t middle = histogram->count / 2;
  const Bin *bins = histogram->bins;
  sums[middle] = (Sums){0};
  for (size_t k = middle; k < histogram->count; k++)
    sums[k + 1] = add_bin(sums[k], &bins[k], bins[middle].mean, 1);
  for (size_t k = middle; k-- > 0;) sums[k] = add_bin(sums[k + 1], &bins[k], bins[middle].mean, -1);
}

static long double squared_error(const Sums *sums, size_t first, size_t end) {
  if (end - first == 1) return 0;
  const long double sum = sums[end].sum - sums[first].sum;
  return sums[end].squares - sums[first].squares -
         sum * sum / (sums[end].count - sums[first].count);
}

// One step of the dynamic programme. Entry n of each array is about the first n bins.
typedef struct Step {
  const Sums *sums;
  const long double *before; // the least error with one class fewer
  long double *error;
  uint32_t *start; // where the last class starts
} Step;

// Solves entries `low` to `high`, whose starts lie from `earliest` to `latest`. The best start
// never moves left as bins are added, so the middle entry splits that range for the others.
static void solve(const Step *step, size_t low, size_t high, size_t earliest, size_t latest) {
  const size_t end = (low + high) / 2;
  size_t best = earliest;
  long double least = INFINITY;
  for (size_t start = earliest; start <= latest && start < end; start++) {
    const long double error = step->before[start] + squared_error(step->sums, start, end);
    if (error >= least) continue;
    least = error;
    best = start;
  }
  step->error[end] = least;
  step->start[end] = (uint32_t)best;
  if (low < end) solve(step, low, end - 1, earliest, best);
  if (end < high) solve(step, end + 1, high, best, latest);
}

static bool split(const Histogram *histogram, size_t count, PixelValue *thresholds) {
  const size_t bins = histogram->count;
  const size_t row = bins + 1;
  Sums *sums = memory_new(row, sizeof *sums);
  long double *errors = memory_new(2 * row, sizeof *errors);
  uint32_t *starts = memory_new(count * row, sizeof *starts);
  bool ok = sums != NULL && errors != NULL && starts != NULL;
  if (ok) accumulate(histogram, sums);
  for (size_t end = 1; ok && end <= bins; end++) errors[end] = squared_error(sums, 0, end);
  for (size_t k = 0; ok && k < count; k++) {
    const Step step = {sums, errors + k % 2 * row, errors + (k + 1) % 2 * row, starts + k * row};
    solve(&step, k + 1 == count ? bins : k + 2, bins, k + 1, bins - 1);
    ok = task_progress("choosing thresholds", (double)k / (double)count);
  }
  for (size_t k = count, end = bins; ok && k-- > 0;) {
    end = starts[k * row + end];
    thresholds[k] = histogram->bins[end].least;
  }
  memory_free(sums);
  memory_free(errors);
  memory_free(starts);
  return ok;
}

bool image_otsu(const Image *image, size_t classes, PixelValue *thresholds, size_t *count) {
  if (classes < 1 || classes > OTSU_MAX_CLASSES) {
    return FAIL("there can be 1 to %d classes, not %zu", OTSU_MAX_CLASSES, classes);
  }
  Histogram histogram;
  if (!histogram_of(image, check_classifiable, &histogram)) return false;
  clamp_outliers(&histogram, image->size);
  *count = (classes < histogram.count ? classes : histogram.count) - 1;
  const bool ok = split(&histogram, *count, thresholds);
  histogram_free(&histogram);
  return ok;
}
