// The kernels are separable, so the axes are filtered in turn, from the last to the first. A
// *section* at axis k is the part of the image with fixed coordinates from axis k on: a plane at
// axis 2, a row at axis 1. It has several *channels*. Channel 0 is smoothed along all the fixed
// axes, and each other channel is differentiated along one of them instead. A thread holds one
// section at each axis, so no whole image is needed but the result.
#include "image/filters/gradient.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/task.h"
#include "image/filters/mirror.h"
#include "image/lazy_operation.h"
#include "image/smooth.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { RUN = 512, VOXELS_A_JOB = 1 << 17 };

// The weights at distances 0 to `radius`. Those of the derivative change sign behind the centre.
typedef struct Kernel {
  size_t radius;
  bool is_difference;
  double *smoothing, *derivative;
} Kernel;

typedef struct Gradient {
  const Image *image;
  float *result;
  int dimension;                           // without the last axes of length 1
  size_t strides[IMAGE_MAX_DIMENSION + 1]; // the voxels of a section at each axis
  size_t slices_a_job;
  Kernel kernels[IMAGE_MAX_DIMENSION];
} Gradient;

// What one thread holds: at each axis, the channels of a section, one after the other.
typedef struct Sections {
  double *at[IMAGE_MAX_DIMENSION + 1];
} Sections;

static size_t radius_of(double sigma) {
  return sigma < 0.125 ? 1 : (size_t)lround(4 * sigma);
}

static bool make_kernel(Kernel *kernel, double sigma, size_t length, double spacing) {
  const size_t radius = length > 1 ? radius_of(sigma) : 0;
  double *weights = memory_zeroed(2 * (radius + 1), sizeof *weights);
  if (weights == NULL) return false;
  *kernel = (Kernel){radius, sigma < 0.125, weights, weights + radius + 1};
  double total = weights[0] = 1;
  for (size_t k = 1; k <= radius && !kernel->is_difference; k++) {
    weights[k] = exp(-0.5 * pow((double)k / sigma, 2));
    total += 2 * weights[k];
  }
  for (size_t k = 0; k <= radius; k++) {
    weights[k] /= total;
    kernel->derivative[k] =
        (kernel->is_difference ? 0.5 : (double)k / (sigma * sigma) * weights[k]) / spacing;
  }
  return true;
}

// Adds the pair of values at one distance from the centre. `derivative` may be NULL.
WIDE_VECTORS static void add_pair(const double *before, const double *after, size_t count,
                                  double weight, double *smooth, double slope, double *derivative) {
  if (weight != 0) {
    for (size_t k = 0; k < count; k++) smooth[k] += weight * (after[k] + before[k]);
  }
  if (derivative != NULL) {
    for (size_t k = 0; k < count; k++) derivative[k] += slope * (after[k] - before[k]);
  }
}

// Values from `first` on: those of `channel`, or if that is NULL those of the image, in `buffer`.
static const double *read_run(const Gradient *gradient, const double *channel, size_t first,
                              size_t count, double *buffer) {
  if (channel != NULL) return channel + first;
  image_get_run(gradient->image, first, count, buffer);
  return buffer;
}

// Filters `count` values that lie side by side, from `first` on. The values at distance k before
// and after them are k strides away, and are mirrored where the axis ends.
static void filter_run(const Gradient *gradient, int axis, const double *channel, size_t first,
                       size_t count, double *smooth, double *derivative) {
  const Kernel *kernel = &gradient->kernels[axis];
  const size_t stride = gradient->strides[axis];
  const size_t length = gradient->image->shape[axis];
  const size_t place = first / stride;
  const size_t across = first % stride;
  const bool is_one_sided = kernel->is_difference && (place == 0 || place == length - 1);
  double buffers[2][RUN];
  const double *centre = read_run(gradient, channel, first, count, buffers[0]);
  for (size_t k = 0; k < count; k++) smooth[k] = kernel->smoothing[0] * centre[k];
  if (derivative != NULL) memset(derivative, 0, count * sizeof *derivative);
  for (size_t k = 1; k <= kernel->radius; k++) {
    const size_t before = mirrored_place((ptrdiff_t)place - (ptrdiff_t)k, length) * stride + across;
    const size_t after = mirrored_place((ptrdiff_t)(place + k), length) * stride + across;
    add_pair(read_run(gradient, channel, before, count, buffers[0]),
             read_run(gradient, channel, after, count, buffers[1]), count, kernel->smoothing[k],
             smooth, kernel->derivative[k] * (is_one_sided ? 2 : 1), derivative);
  }
}

static size_t channels_at(const Gradient *gradient, int axis) {
  return (size_t)(gradient->dimension - axis) + 1;
}

static const double *channel_at(const Gradient *gradient, const Sections *sections, int axis,
                                size_t channel) {
  return axis < gradient->dimension ? sections->at[axis] + channel * gradient->strides[axis] : NULL;
}

// Fills `padded` with the values of a row from `first` - radius to `first` + `count` + radius.
static void pad_row(const Gradient *gradient, const double *row, size_t first, size_t count,
                    double *padded) {
  const size_t radius = gradient->kernels[0].radius;
  const size_t length = gradient->image->shape[0];
  const double *middle = read_run(gradient, row, first, count, padded + radius);
  if (row != NULL) memcpy(padded + radius, middle, count * sizeof *padded);
  for (size_t k = 0; k < 2 * radius; k++) {
    const size_t at = k < radius ? k : k + count;
    const size_t place = mirrored_place((ptrdiff_t)(first + at) - (ptrdiff_t)radius, length);
    padded[at] = *read_run(gradient, row, place, 1, &padded[at]);
  }
}

// Filters `count` voxels of the row along x, from `first` on, and stores their magnitudes.
WIDE_VECTORS static bool finish_run(const Gradient *gradient, const Sections *sections,
                                    size_t first, size_t count, float *result) {
  const Kernel *kernel = &gradient->kernels[0];
  const double *centre = sections->at[0] + kernel->radius;
  double squares[RUN] = {0};
  double sums[RUN] = {0};
  for (size_t channel = 0; channel < channels_at(gradient, 1); channel++) {
    pad_row(gradient, channel_at(gradient, sections, 1, channel), first, count, sections->at[0]);
    const double own = channel > 0 ? kernel->smoothing[0] : 0;
    for (size_t k = 0; k < count; k++) sums[k] = own * centre[k];
    for (size_t k = 1; k <= kernel->radius; k++) {
      add_pair(centre - k, centre + k, count, channel > 0 ? kernel->smoothing[k] : 0, sums,
               kernel->derivative[k], channel > 0 ? NULL : sums);
    }
    if (channel == 0 && kernel->is_difference) {
      if (first == 0) sums[0] *= 2;
      if (first + count == gradient->image->shape[0]) sums[count - 1] *= 2;
    }
    for (size_t k = 0; k < count; k++) squares[k] += sums[k] * sums[k];
  }
  int64_t overflows = 0;
  for (size_t k = 0; k < count; k++) overflows |= !(squares[k] <= (double)FLT_MAX * FLT_MAX);
  if (overflows != 0) return FAIL("the gradient is too steep for float32: scale the image down");
  for (size_t k = 0; k < count; k++) result[k] = (float)sqrt(squares[k]);
  return true;
}

// Computes the part of the section at `axis` + 1 that lies in `places` along `axis`. `result` is at
// the first voxel of that section.
static bool filter_section(const Gradient *gradient, const Sections *sections, int axis,
                           JobItems places, float *result) {
  const size_t stride = gradient->strides[axis];
  const size_t channels = channels_at(gradient, axis + 1);
  if (axis == 0) {
    for (size_t first = places.first; first < places.end; first += RUN) {
      const size_t count = places.end - first < RUN ? places.end - first : RUN;
      if (!finish_run(gradient, sections, first, count, result + first)) return false;
    }
    return task_continues();
  }
  for (size_t place = places.first; place < places.end; place++) {
    for (size_t first = 0; first < stride; first += RUN) {
      double *own = sections->at[axis] + first;
      for (size_t channel = 0; channel < channels; channel++) {
        filter_run(gradient, axis, channel_at(gradient, sections, axis + 1, channel),
                   place * stride + first, stride - first < RUN ? stride - first : RUN,
                   own + channel * stride, channel == 0 ? own + channels * stride : NULL);
      }
      if (!task_continues()) return false;
    }
    if (!filter_section(gradient, sections, axis - 1,
                        (JobItems){0, gradient->image->shape[axis - 1]}, result + place * stride))
      return false;
  }
  return true;
}

static bool filter_slices(void *context, size_t job) {
  const Gradient *gradient = context;
  const int last = gradient->dimension - 1;
  // At axis 0, the memory is that of a padded run.
  size_t starts[IMAGE_MAX_DIMENSION + 1] = {0, RUN + 2 * gradient->kernels[0].radius};
  for (int axis = 1; axis <= last; axis++)
    starts[axis + 1] = starts[axis] + channels_at(gradient, axis) * gradient->strides[axis];
  double *memory = memory_new(starts[last + 1], sizeof *memory);
  if (memory == NULL) return false;
  Sections sections = {{memory}};
  for (int axis = 1; axis <= last; axis++) sections.at[axis] = memory + starts[axis];
  const bool ok = filter_section(
      gradient, &sections, last,
      job_items(job, gradient->image->shape[last], gradient->slices_a_job), gradient->result);
  memory_free(memory);
  return ok;
}

typedef struct GradientOperation {
  LazyOperation operation;
  double sigmas[IMAGE_MAX_DIMENSION];
} GradientOperation;

static Image *gradient_of_view(const LazyOperation *operation, const Image *image) {
  const double *sigmas = ((const GradientOperation *)operation)->sigmas;
  if (!image_check_finite(image)) {
    error_set("cannot take the gradient of the image: %s", error_message());
    return NULL;
  }
  Image *result = image_new_like(image, PIXEL_FLOAT32);
  if (result == NULL) return NULL;
  Gradient gradient = {image, result->data, image->dimension, .strides = {1}};
  while (gradient.dimension > 1 && image->shape[gradient.dimension - 1] == 1) gradient.dimension--;
  const int last = gradient.dimension - 1;
  bool ok = true;
  for (int axis = 0; ok && axis <= last; axis++) {
    gradient.strides[axis + 1] = gradient.strides[axis] * image->shape[axis];
    ok = make_kernel(&gradient.kernels[axis], sigmas[axis], image->shape[axis],
                     image->geometry.spacing[axis]);
  }
  if (ok) gradient.slices_a_job = VOXELS_A_JOB / gradient.strides[last] + 4;
  ok = ok &&
       parallel_for("taking the gradient", job_count(image->shape[last], gradient.slices_a_job),
                    filter_slices, &gradient);
  for (int axis = 0; axis <= last; axis++) memory_free(gradient.kernels[axis].smoothing);
  if (ok) return result;
  image_free(result);
  return NULL;
}

Image *image_gradient(const Image *image, const double *sigmas) {
  GradientOperation own = {.operation.apply = gradient_of_view};
  for (int axis = 0; axis < image->dimension; axis++) {
    if (!(sigmas[axis] >= 0 && sigmas[axis] <= SMOOTH_MAX_SIGMA)) {
      error_set("sigma must be from 0 to %d voxels, got %g", SMOOTH_MAX_SIGMA, sigmas[axis]);
      return NULL;
    }
    own.sigmas[axis] = sigmas[axis];
  }
  geometry_warn_of_unknown_steps(&image->geometry, image->dimension);
  if (image->source == NULL) return gradient_of_view(&own.operation, image);
  own.operation.halo = radius_of(sigmas[image->dimension - 1]);
  return image_apply_lazily_like(image, PIXEL_FLOAT32, &own.operation, sizeof own);
}
