#include "measures/principal_axes.h"

#include "base/error.h"
#include "base/task.h"
#include "partition/pass.h"

#include <float.h>
#include <math.h>
#include <string.h>

// The sums of the coordinates of a group's voxels, and of their products. They are whole numbers,
// so they do not depend on how the image is cut into batches.
typedef struct Sums {
  Uint128 first[3];
  Uint128 second[6]; // xx, xy, yy, xz, yz, zz
} Sums;

typedef struct Summing {
  const Groups *groups;
  Sums *sums;
} Summing;

static inline void add_run(Sums *sums, uint64_t x, uint64_t y, uint64_t z, uint64_t length) {
  const uint64_t last = x + length - 1;
  const Uint128 of_x = (Uint128)(x + last) * length / 2;
  // The squares of 0 to length - 1. The division of 128 bits is slow, and seldom needed.
  const Uint128 squares = length >> 20 == 0 ? (length - 1) * length * (2 * length - 1) / 6
                                            : (Uint128)(length - 1) * length * (2 * length - 1) / 6;
  const uint64_t of_y = y * length; // like the next, less than the number of voxels
  const uint64_t of_z = z * length;
  sums->first[0] += of_x;
  sums->first[1] += of_y;
  sums->first[2] += of_z;
  sums->second[0] += (Uint128)x * last * length + squares;
  sums->second[1] += of_x * y;
  sums->second[2] += (Uint128)of_y * y;
  sums->second[3] += of_x * z;
  sums->second[4] += (Uint128)of_y * z;
  sums->second[5] += (Uint128)of_z * z;
}

static bool add_block(void *context, const Block *block, const Image *view) {
  (void)view;
  const Summing summing = *(const Summing *)context;
  const int64_t width = (int64_t)block->lattice.shape[0];
  int64_t at[IMAGE_MAX_DIMENSION] = {width};
  for (RunCursor runs = runs_start(block); runs_next(&runs);) {
    if (at[0] == width) {
      lattice_position(&block->lattice, block->origin + runs.run.site, at);
      if (!task_continues()) return false;
    }
    add_run(&summing.sums[summing.groups->of_pieces[runs.run.region]], (uint64_t)at[0],
            (uint64_t)at[1], (uint64_t)at[2], runs.run.length);
    at[0] += (int64_t)runs.run.length;
  }
  return true;
}

// Of the coordinates a >= b, over the solid voxels. The sums are first moved to a whole point near
// the centroid, so that the subtraction in floats loses no digits.
static double covariance(const Sums *sums, uint64_t size, int a, int b) {
  const Uint128 centre_a = sums->first[a] / size;
  const Uint128 centre_b = sums->first[b] / size;
  const Uint128 rest_a = sums->first[a] - centre_a * size;
  const Uint128 rest_b = sums->first[b] - centre_b * size;
  const Uint128 moved =
      sums->second[a * (a + 1) / 2 + b] - centre_a * sums->first[b] - centre_b * rest_a;
  const double count = (double)size;
  const double of_centres =
      ((double)(Int128)moved - (double)rest_a * (double)rest_b / count) / count;
  return of_centres + (a == b ? 1.0 / 12 : 0);
}

static double dot(const double *u, const double *v) {
  return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}

// Finds n vectors in the world whose outer products add up to the covariance there: the columns of
// the Cholesky factor of the covariance in voxels, carried along the steps of the grid.
static void factor_covariance(const Sums *sums, uint64_t size, const Geometry *geometry, int n,
                              double vectors[3][3]) {
  double factor[3][3] = {{0}};
  for (int a = 0; a < n; a++) {
    for (int b = 0; b <= a; b++) {
      const double rest = covariance(sums, size, a, b) - dot(factor[a], factor[b]);
      factor[a][b] = a == b ? sqrt(fmax(rest, 1.0 / 12)) : rest / factor[b][b];
      for (int k = 0; k < 3; k++)
        vectors[b][k] += factor[a][b] * geometry->spacing[a] * geometry->direction[a][k];
    }
  }
}

// Rotates two vectors into orthogonal ones with the same sum of outer products: a step of the
// one-sided Jacobi method. Returns false if they were orthogonal already.
static bool make_orthogonal(double *u, double *v) {
  const double across = dot(u, v);
  if (!(fabs(across) > 4 * DBL_EPSILON * sqrt(dot(u, u)) * sqrt(dot(v, v)))) return false;
  const double ratio = (dot(v, v) - dot(u, u)) / (2 * across);
  const double tangent = copysign(1, ratio) / (fabs(ratio) + sqrt(1 + ratio * ratio));
  const double cosine = 1 / sqrt(1 + tangent * tangent);
  for (int k = 0; k < 3; k++) {
    const double old = u[k];
    u[k] = cosine * (old - tangent * v[k]);
    v[k] = cosine * (v[k] + tangent * old);
  }
  return true;
}

static void find_axes(double vectors[3][3], int n, double (*axes)[AXIS_NUMBERS]) {
  enum { MOST_SWEEPS = 30 };
  bool turned = true;
  for (int sweep = 0; turned && sweep < MOST_SWEEPS; sweep++) {
    turned = false;
    for (int a = 0; a < n; a++) {
      for (int b = 0; b < a; b++) turned = make_orthogonal(vectors[b], vectors[a]) || turned;
    }
  }
  for (int a = 0; a < n; a++) {
    const double *vector = vectors[a];
    const double deviation = sqrt(dot(vector, vector));
    // Along a half axis r of a solid ellipsoid, the variance is r^2 / (n + 2).
    const double length = 2 * sqrt(n + 2) * deviation;
    int place = a;
    for (; place > 0 && axes[place - 1][0] < length; place--)
      memcpy(axes[place], axes[place - 1], sizeof *axes);
    int largest = 0;
    for (int k = 1; k < 3; k++) largest = fabs(vector[k]) > fabs(vector[largest]) ? k : largest;
    axes[place][0] = length;
    for (int k = 0; k < 3; k++) // adding zero turns -0 into 0
      axes[place][k + 1] = vector[k] / copysign(deviation, vector[largest]) + 0.0;
  }
}

Image *principal_axes(const Groups *groups) {
  Partition *partition = groups->partition;
  const int n = partition->lattice.dimension;
  if (n > 3) {
    (void)FAIL("principal axes are for images of at most 3 dimensions, but this one has %d", n);
    return NULL;
  }
  const size_t shape[2] = {groups->count > 1 ? groups->count - 1 : 1, (size_t)n * AXIS_NUMBERS};
  Image *result = image_new(2, shape, PIXEL_FLOAT64);
  Summing summing = {groups, result != NULL ? memory_zeroed(groups->count, sizeof(Sums)) : NULL};
  bool ok =
      summing.sums != NULL && partition_pass(partition, partition_all(partition),
                                             (Pass){"finding axes", add_block, &summing, NULL});
  for (size_t group = 1; ok && group < groups->count; group++) {
    if (groups->sizes[group] == 0) continue;
    double vectors[3][3] = {{0}};
    factor_covariance(&summing.sums[group], groups->sizes[group], &partition->geometry, n, vectors);
    double axes[3][AXIS_NUMBERS] = {{0}};
    find_axes(vectors, n, axes);
    for (size_t k = 0; k < shape[1]; k++)
      ((double *)result->data)[k * shape[0] + group - 1] = axes[k / AXIS_NUMBERS][k % AXIS_NUMBERS];
    ok = task_continues();
  }
  memory_free(summing.sums);
  if (ok) return result;
  image_free(result);
  return NULL;
}
