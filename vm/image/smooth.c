#include "image/smooth.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "image/derived.h"
#include "image/operations.h"

#include <math.h>

enum { MAX_RADIUS = 4 * SMOOTH_MAX_SIGMA, BUNDLE = 32, JOB_VOXELS = 1 << 17 };

// One axis, smoothed in place. Lines that lie side by side in memory go as a bundle, which keeps
// the reads in cache and the sums in vector instructions.
typedef struct Pass {
  float *data;
  size_t length, stride;
  size_t bundles_across, bundles, bundles_per_job;
  size_t radius;
  float weights[MAX_RADIUS + 1];
} Pass;

static void set_kernel(Pass *pass, double sigma) {
  double total = 1;
  for (size_t k = 1; k <= pass->radius; k++) total += 2 * exp(-0.5 * pow((double)k / sigma, 2));
  for (size_t k = 0; k <= pass->radius; k++)
    pass->weights[k] = (float)(exp(-0.5 * pow((double)k / sigma, 2)) / total);
}

// The place on the line of entry `k` of the padded line.
static size_t mirrored(const Pass *pass, size_t k) {
  if (k >= pass->radius && k - pass->radius < pass->length) return k - pass->radius;
  const size_t period = 2 * pass->length;
  const size_t place = (k + period - pass->radius % period) % period;
  return place < pass->length ? place : period - 1 - place;
}

static void smooth_bundle(const Pass *pass, size_t bundle, float *restrict padded,
                          float *restrict sums) {
  const size_t across = bundle % pass->bundles_across * BUNDLE;
  const size_t width = pass->stride - across < BUNDLE ? pass->stride - across : BUNDLE;
  float *lines = pass->data + bundle / pass->bundles_across * pass->stride * pass->length + across;
  for (size_t k = 0; k < pass->length + 2 * pass->radius; k++) {
    const float *source = lines + mirrored(pass, k) * pass->stride;
    for (size_t j = 0; j < width; j++) padded[k * width + j] = source[j];
  }
  const size_t count = pass->length * width;
  const float *centre = padded + pass->radius * width;
  for (size_t j = 0; j < count; j++) sums[j] = pass->weights[0] * centre[j];
  for (size_t k = 1; k <= pass->radius; k++) {
    const float weight = pass->weights[k];
    const float *before = centre - k * width;
    const float *after = centre + k * width;
    for (size_t j = 0; j < count; j++) sums[j] += weight * before[j] + weight * after[j];
  }
  for (size_t k = 0; k < pass->length; k++) {
    for (size_t j = 0; j < width; j++) lines[k * pass->stride + j] = sums[k * width + j];
  }
}

static size_t widest_bundle(const Pass *pass) {
  return pass->stride < BUNDLE ? pass->stride : BUNDLE;
}

static bool smooth_bundles(void *context, size_t job) {
  const Pass *pass = context;
  const size_t count = pass->length * widest_bundle(pass);
  float *buffer = memory_new(2 * count + 2 * pass->radius * widest_bundle(pass), sizeof *buffer);
  if (buffer == NULL) return false;
  const size_t first = job * pass->bundles_per_job;
  for (size_t k = first; k < first + pass->bundles_per_job && k < pass->bundles; k++) {
    smooth_bundle(pass, k, buffer + count, buffer);
  }
  memory_free(buffer);
  return true;
}

static size_t radius_of(double sigma) {
  return (size_t)lround(4 * sigma);
}

static bool smooth_axis(Image *image, size_t length, size_t stride, double sigma) {
  Pass pass = {.data = image->data, .length = length, .stride = stride, .radius = radius_of(sigma)};
  if (pass.radius == 0 || length == 1) return true;
  set_kernel(&pass, sigma);
  pass.bundles_across = (stride + BUNDLE - 1) / BUNDLE;
  pass.bundles = image->size / (stride * length) * pass.bundles_across;
  pass.bundles_per_job = JOB_VOXELS / (length * widest_bundle(&pass)) + 1;
  const size_t jobs = (pass.bundles + pass.bundles_per_job - 1) / pass.bundles_per_job;
  return parallel_for("smoothing", jobs, smooth_bundles, &pass);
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
  Derivation derivation;
  double sigmas[IMAGE_MAX_DIMENSION];
} Smoothing;

static Image *smooth_view(const Derivation *derivation, const Image *image) {
  const double *sigmas = ((const Smoothing *)derivation)->sigmas;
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
  Smoothing smoothing = {.derivation.apply = smooth_view};
  for (int axis = 0; axis < image->dimension; axis++) {
    if (!(sigmas[axis] >= 0 && sigmas[axis] <= SMOOTH_MAX_SIGMA)) {
      error_set("sigma must be from 0 to %d voxels, got %g", SMOOTH_MAX_SIGMA, sigmas[axis]);
      return NULL;
    }
    smoothing.sigmas[axis] = sigmas[axis];
  }
  if (image->source == NULL) return smooth_view(&smoothing.derivation, image);
  smoothing.derivation.halo = radius_of(sigmas[image->dimension - 1]);
  return image_derive_like(image, PIXEL_FLOAT32, &smoothing.derivation, sizeof smoothing);
}
