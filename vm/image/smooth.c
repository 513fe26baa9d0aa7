#include "image/smooth.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "image/lazy_operation.h"
#include "image/operations.h"

#include <math.h>

enum { MAX_RADIUS = 4 * SMOOTH_MAX_SIGMA, BUNDLE = 32, VOXELS_A_JOB = 1 << 17 };

// One axis, smoothed in place. Lines that lie side by side in memory go as a bundle, which keeps
// the reads in cache and the sums in vector instructions.
typedef struct AxisFilter {
  float *data;
  size_t length, stride;
  size_t bundles_across, bundles, bundles_per_job;
  size_t radius;
  float weights[MAX_RADIUS + 1];
} AxisFilter;

static void set_kernel(AxisFilter *filter, double sigma) {
  double total = 1;
  for (size_t k = 1; k <= filter->radius; k++) total += 2 * exp(-0.5 * pow((double)k / sigma, 2));
  for (size_t k = 0; k <= filter->radius; k++)
    filter->weights[k] = (float)(exp(-0.5 * pow((double)k / sigma, 2)) / total);
}

// The place on the line of entry `k` of the padded line.
static size_t mirrored(const AxisFilter *filter, size_t k) {
  if (k >= filter->radius && k - filter->radius < filter->length) return k - filter->radius;
  const size_t period = 2 * filter->length;
  const size_t place = (k + period - filter->radius % period) % period;
  return place < filter->length ? place : period - 1 - place;
}

static void smooth_bundle(const AxisFilter *filter, size_t bundle, float *restrict padded,
                          float *restrict sums) {
  const size_t across = bundle % filter->bundles_across * BUNDLE;
  const size_t width = filter->stride - across < BUNDLE ? filter->stride - across : BUNDLE;
  float *lines =
      filter->data + bundle / filter->bundles_across * filter->stride * filter->length + across;
  for (size_t k = 0; k < filter->length + 2 * filter->radius; k++) {
    const float *source = lines + mirrored(filter, k) * filter->stride;
    for (size_t j = 0; j < width; j++) padded[k * width + j] = source[j];
  }
  const size_t count = filter->length * width;
  const float *centre = padded + filter->radius * width;
  for (size_t j = 0; j < count; j++) sums[j] = filter->weights[0] * centre[j];
  for (size_t k = 1; k <= filter->radius; k++) {
    const float weight = filter->weights[k];
    const float *before = centre - k * width;
    const float *after = centre + k * width;
    for (size_t j = 0; j < count; j++) sums[j] += weight * before[j] + weight * after[j];
  }
  for (size_t k = 0; k < filter->length; k++) {
    for (size_t j = 0; j < width; j++) lines[k * filter->stride + j] = sums[k * width + j];
  }
}

static size_t widest_bundle(const AxisFilter *filter) {
  return filter->stride < BUNDLE ? filter->stride : BUNDLE;
}

static bool smooth_bundles(void *context, size_t job) {
  const AxisFilter *filter = context;
  const size_t count = filter->length * widest_bundle(filter);
  float *buffer =
      memory_new(2 * count + 2 * filter->radius * widest_bundle(filter), sizeof *buffer);
  if (buffer == NULL) return false;
  const JobItems bundles = job_items(job, filter->bundles, filter->bundles_per_job);
  for (size_t k = bundles.first; k < bundles.end; k++) {
    smooth_bundle(filter, k, buffer + count, buffer);
  }
  memory_free(buffer);
  return true;
}

static size_t radius_of(double sigma) {
  return (size_t)lround(4 * sigma);
}

static bool smooth_axis(Image *image, size_t length, size_t stride, double sigma) {
  AxisFilter filter = {
      .data = image->data, .length = length, .stride = stride, .radius = radius_of(sigma)};
  if (filter.radius == 0 || length == 1) return true;
  set_kernel(&filter, sigma);
  filter.bundles_across = (stride + BUNDLE - 1) / BUNDLE;
  filter.bundles = image->size / (stride * length) * filter.bundles_across;
  filter.bundles_per_job = VOXELS_A_JOB / (length * widest_bundle(&filter)) + 1;
  const size_t jobs = job_count(filter.bundles, filter.bundles_per_job);
  return parallel_for("smoothing", jobs, smooth_bundles, &filter);
}

static bool check_smoothable(const Image *image) {
  return image_check_finite(image) || FAIL("cannot smooth the image: %s", error_message());
}

// An integer cannot overflow, and skips the checks of `image_convert`.
static Image *as_float32(const Image *image) {
  enum { RUN = 1024 };
  if (pixel_type_is_float(image->type)) return image_convert(image, PIXEL_FLOAT32);
  Image *copy = image_new_like(image, PIXEL_FLOAT32);
  for (size_t first = 0; copy != NULL && first < image->size; first += RUN) {
    if (!task_continues()) {
      image_free(copy);
      return NULL;
    }
    double values[RUN];
    const size_t count = image->size - first < RUN ? image->size - first : RUN;
    image_get_run(image, first, count, values);
    for (size_t k = 0; k < count; k++) ((float *)copy->data)[first + k] = (float)values[k];
  }
  return copy;
}

typedef struct Smoothing {
  LazyOperation operation;
  double sigmas[IMAGE_MAX_DIMENSION];
} Smoothing;

static Image *smooth_view(const LazyOperation *operation, const Image *image) {
  const double *sigmas = ((const Smoothing *)operation)->sigmas;
  Image *smooth = check_smoothable(image) ? as_float32(image) : NULL;
  size_t stride = 1;
  for (int axis = 0; smooth != NULL && axis < image->dimension; axis++) {
    if (!smooth_axis(smooth, image->shape[axis], stride, sigmas[axis])) {
      image_free(smooth);
      return NULL;
    }
    stride *= image->shape[axis];
  }
  return smooth;
}

Image *image_smooth(const Image *image, const double *sigmas) {
  Smoothing smoothing = {.operation.apply = smooth_view};
  for (int axis = 0; axis < image->dimension; axis++) {
    if (!(sigmas[axis] >= 0 && sigmas[axis] <= SMOOTH_MAX_SIGMA)) {
      error_set("sigma must be from 0 to %d voxels, got %g", SMOOTH_MAX_SIGMA, sigmas[axis]);
      return NULL;
    }
    smoothing.sigmas[axis] = sigmas[axis];
  }
  if (image->source == NULL) return smooth_view(&smoothing.operation, image);
  smoothing.operation.halo = radius_of(sigmas[image->dimension - 1]);
  return image_apply_lazily_like(image, PIXEL_FLOAT32, &smoothing.operation, sizeof smoothing);
}
