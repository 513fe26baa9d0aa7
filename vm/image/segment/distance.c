#include "image/segment/distance.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/warning.h"
#include "image/segment/levels.h"
#include "image/segment/scan.h"
#include "image/segment/voxel_forest.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const char STAGE[] = "measuring distances";

// Lines that lie side by side are copied out together as a *bundle*, to use whole cache lines.
enum { BUNDLE_WIDTH = 32, BUNDLE_VOXELS = 1 << 16 };

// The transform along one axis.
typedef struct DistancePass {
  const Image *image;
  bool to_other_values; // and not to `sites`
  DistanceSites sites;
  float *squares;
  uint32_t *nearest;
  bool is_first;
  double root_factor; // if not 0, the pass stores the square roots, times this
  double weight;      // the square of the step
  size_t length, stride;
  size_t width;                // the lines of a full bundle
  size_t bundles_across;       // how many make up `stride` lines
  size_t bundles, job_bundles; // in all, and for each job
} DistancePass;

typedef struct Parabola {
  double place, height;
  double at_zero; // its value at place 0
  uint32_t site;
} Parabola;

// Room for a bundle, whose lines are interleaved, and for the envelope of one line.
typedef struct Bundle {
  VoxelLevel *levels;
  float *squares;
  uint32_t *nearest;
  Parabola *envelope;
  size_t width;
} Bundle;

// Adds a parabola to the right of the `count` of an envelope, drops those that it hides, and
// returns the new count.
static inline size_t add_parabola(Parabola *envelope, size_t count, double weight, double place,
                                  double height, uint32_t site) {
  const double at_zero = height + weight * place * place;
  for (; count >= 2; count--) {
    const Parabola *left = &envelope[count - 2];
    const Parabola *middle = &envelope[count - 1];
    if ((middle->at_zero - left->at_zero) * (place - middle->place) <
        (at_zero - middle->at_zero) * (middle->place - left->place))
      break;
  }
  envelope[count] = (Parabola){place, height, at_zero, site};
  return count + 1;
}

static inline double parabola_at(const Parabola *parabola, double weight, double place) {
  return parabola->height + weight * (place - parabola->place) * (place - parabola->place);
}

// Transforms the voxels from `first` to before `end` on one line. The voxel just beyond each end is
// at distance 0, unless the line ends there, and hides all that lie further on.
static inline void transform_run(const DistancePass *pass, const Bundle *bundle, size_t line,
                                 size_t first, size_t end) {
  const size_t width = bundle->width;
  const double weight = pass->weight;
  float *squares = bundle->squares + line;
  uint32_t *nearest = pass->nearest != NULL ? bundle->nearest + line : NULL;
  Parabola *envelope = bundle->envelope;
  size_t count = 0;
  // Places count from `first`.
  if (first > 0) {
    count = add_parabola(envelope, count, weight, -1, 0,
                         nearest != NULL ? nearest[(first - 1) * width] : 0);
  }
  double place = 0;
  for (size_t k = first; k < end; k++) {
    if (squares[k * width] < INFINITY) {
      count = add_parabola(envelope, count, weight, place, squares[k * width],
                           nearest != NULL ? nearest[k * width] : 0);
    }
    place++;
  }
  if (end < pass->length) {
    count =
        add_parabola(envelope, count, weight, place, 0, nearest != NULL ? nearest[end * width] : 0);
  }
  if (count == 0) return;
  envelope[count] = (Parabola){.height = INFINITY};
  const Parabola *lowest = envelope;
  place = 0;
  for (size_t k = first; k < end; k++) {
    double least = parabola_at(lowest, weight, place);
    for (;;) {
      const double next = parabola_at(lowest + 1, weight, place);
      if (next >= least) break;
      least = next;
      lowest++;
    }
    squares[k * width] = (float)least;
    if (nearest != NULL) nearest[k * width] = lowest->site;
    place++;
  }
}

static void transform_line(const DistancePass *pass, const Bundle *bundle, size_t line) {
  const size_t width = bundle->width;
  const size_t length = pass->length;
  const float *squares = bundle->squares + line;
  const VoxelLevel *levels = bundle->levels + line;
  for (size_t first = 0; first < length;) {
    size_t end = first + 1;
    if (squares[first * width] != 0) {
      if (pass->to_other_values) {
        while (end < length && levels[end * width] == levels[first * width]) end++;
      } else {
        while (end < length && squares[end * width] != 0) end++;
      }
      transform_run(pass, bundle, line, first, end);
    }
    first = end;
  }
}

// Copies `count` voxels from `voxel` on into the bundle, from its entry `at` on.
static void load_voxels(const DistancePass *pass, const Bundle *bundle, size_t voxel, size_t count,
                        size_t at) {
  if (pass->is_first || pass->to_other_values)
    levels_read(pass->image, voxel, count, bundle->levels + at);
  if (!pass->is_first) {
    memcpy(bundle->squares + at, pass->squares + voxel, count * sizeof(float));
    if (pass->nearest != NULL)
      memcpy(bundle->nearest + at, pass->nearest + voxel, count * sizeof(uint32_t));
    return;
  }
  const VoxelLevel zero = level_of_zero(pass->image->type);
  const bool zero_is_site = pass->sites == SITES_ZERO;
  for (size_t k = 0; k < count; k++) {
    bundle->squares[at + k] = (bundle->levels[at + k] == zero) == zero_is_site ? 0 : INFINITY;
  }
  for (size_t k = 0; pass->nearest != NULL && k < count; k++) {
    bundle->nearest[at + k] = bundle->squares[at + k] == 0 ? (uint32_t)(voxel + k) : NO_VOXEL;
  }
}

static void store_voxels(const DistancePass *pass, const Bundle *bundle, size_t voxel, size_t count,
                         size_t at) {
  if (pass->root_factor == 0) {
    memcpy(pass->squares + voxel, bundle->squares + at, count * sizeof(float));
  } else {
    for (size_t k = 0; k < count; k++) {
      pass->squares[voxel + k] = (float)(sqrt((double)bundle->squares[at + k]) * pass->root_factor);
    }
  }
  if (pass->nearest != NULL)
    memcpy(pass->nearest + voxel, bundle->nearest + at, count * sizeof(uint32_t));
}

static void transform_bundle(const DistancePass *pass, Bundle *bundle, size_t index) {
  const JobItems lines = job_items(index % pass->bundles_across, pass->stride, pass->width);
  const size_t first = index / pass->bundles_across * pass->stride * pass->length + lines.first;
  bundle->width = lines.end - lines.first;
  // A bundle of all `stride` lines is one piece of the image.
  const size_t pieces = bundle->width == pass->stride ? 1 : pass->length;
  const size_t count = bundle->width * pass->length / pieces;
  for (size_t k = 0; k < pieces; k++) {
    load_voxels(pass, bundle, first + k * pass->stride, count, k * count);
  }
  for (size_t line = 0; line < bundle->width; line++) transform_line(pass, bundle, line);
  for (size_t k = 0; k < pieces; k++) {
    store_voxels(pass, bundle, first + k * pass->stride, count, k * count);
  }
}

static bool transform_job(void *context, size_t job) {
  const DistancePass *pass = context;
  const size_t voxels = pass->width * pass->length;
  Bundle bundle = {.levels = memory_new(voxels, sizeof(VoxelLevel)),
                   .squares = memory_new(voxels, sizeof(float)),
                   .nearest = memory_new(voxels, sizeof(uint32_t)),
                   .envelope = memory_new(pass->length + 1, sizeof(Parabola))};
  const bool ok = bundle.levels != NULL && bundle.squares != NULL && bundle.nearest != NULL &&
                  bundle.envelope != NULL;
  const JobItems own = job_items(job, pass->bundles, pass->job_bundles);
  for (size_t k = own.first; ok && k < own.end; k++) transform_bundle(pass, &bundle, k);
  memory_free(bundle.levels);
  memory_free(bundle.squares);
  memory_free(bundle.nearest);
  memory_free(bundle.envelope);
  return ok;
}

static void warn_of_geometry(const Image *image) {
  const Geometry *geometry = &image->geometry;
  geometry_warn_of_unknown_steps(geometry, image->dimension);
  double cosine = 0;
  for (int a = 0; a < 3; a++) {
    for (int b = 0; b < a; b++) {
      if (image->shape[a] == 1 || image->shape[b] == 1) continue;
      const double *u = geometry->direction[a];
      const double *v = geometry->direction[b];
      cosine = fmax(cosine, fabs(u[0] * v[0] + u[1] * v[1] + u[2] * v[2]));
    }
  }
  if (cosine > 1e-4) {
    warning_add("the grid is sheared by %.3g degrees, but distances are measured as if its axes "
                "were at right angles",
                asin(fmin(cosine, 1)) * 180 / M_PI);
  }
}

// Goes from the last axis to the first, so that x settles ties.
static bool transform(DistancePass pass) {
  const Scan scan = scan_of(pass.image);
  double diagonal = 0;
  for (int axis = 0; axis < scan.dimension; axis++) {
    diagonal = hypot(diagonal, scan.steps[axis] * (double)scan.shape[axis]);
  }
  const bool fits = diagonal * diagonal < FLT_MAX &&
                    (!pass.to_other_values ||
                     (diagonal * scan.least_spacing < FLT_MAX && scan.least_spacing >= FLT_MIN));
  if (!fits) return FAIL("the spacing is too extreme for distances in float32");
  if (!levels_check(pass.image, NULL, "the image", "threshold it first")) return false;
  warn_of_geometry(pass.image);
  for (int axis = scan.dimension - 1; axis >= 0; axis--) {
    pass.is_first = axis == scan.dimension - 1;
    pass.root_factor = axis == 0 && pass.to_other_values ? scan.least_spacing : 0;
    pass.weight = scan.steps[axis] * scan.steps[axis];
    pass.length = scan.shape[axis];
    pass.stride = scan.strides[axis];
    pass.width = job_count(BUNDLE_VOXELS, pass.length);
    if (pass.width > BUNDLE_WIDTH) pass.width = BUNDLE_WIDTH;
    if (pass.width > pass.stride) pass.width = pass.stride;
    pass.bundles_across = job_count(pass.stride, pass.width);
    pass.bundles = scan.size / pass.length / pass.stride * pass.bundles_across;
    pass.job_bundles = job_count(SCAN_JOB, pass.width * pass.length);
    if (!parallel_for(STAGE, job_count(pass.bundles, pass.job_bundles), transform_job, &pass))
      return false;
  }
  return true;
}

Image *image_distance(const Image *image) {
  Image *result = image_new_like(image, PIXEL_FLOAT32);
  if (result == NULL) return NULL;
  memory_prefault(result->data, image->size * sizeof(float));
  if (transform((DistancePass){
          .image = image, .to_other_values = true, .sites = SITES_ZERO, .squares = result->data}))
    return result;
  image_free(result);
  return NULL;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write through them
bool distance_to_sites(const Image *image, DistanceSites sites, float *squares, uint32_t *nearest) {
  return (nearest == NULL || voxel_forest_check_size(image, "finding the nearest voxels")) &&
         transform((DistancePass){
             .image = image, .sites = sites, .squares = squares, .nearest = nearest});
}

float distance_square_within(const Image *image, double radius) {
  const double steps = radius / scan_of(image).least_spacing;
  return (float)fmin(steps * steps * (1 + 3 * (double)FLT_EPSILON), FLT_MAX);
}

typedef struct Expansion {
  size_t size;
  float *squares;
  uint32_t *nearest;
  float within;
} Expansion;

static bool forget_far_sites(void *context, size_t job) {
  const Expansion expansion = *(const Expansion *)context;
  const JobItems own = job_items(job, expansion.size, SCAN_JOB);
  for (size_t k = own.first; k < own.end; k++) {
    expansion.nearest[k] =
        expansion.squares[k] <= expansion.within ? expansion.nearest[k] : NO_VOXEL;
  }
  return true;
}

Image *image_expand(const Image *labels, double radius) {
  if (!voxel_forest_check_size(labels, "expand")) return NULL;
  const size_t size = labels->size;
  Expansion expansion = {size, memory_new(size, sizeof(float)), memory_new(size, sizeof(uint32_t)),
                         distance_square_within(labels, radius)};
  const bool ok = expansion.squares != NULL && expansion.nearest != NULL &&
                  distance_to_sites(labels, SITES_NONZERO, expansion.squares, expansion.nearest) &&
                  parallel_for(STAGE, job_count(size, SCAN_JOB), forget_far_sites, &expansion);
  memory_free(expansion.squares);
  Image *result = ok ? voxel_forest_paint(expansion.nearest, labels, "expanding labels") : NULL;
  memory_free(expansion.nearest);
  return result;
}
