// The walls of a tissue, as a microscope shows them. The tissue lies on a grid of cubes as wide as
// the finest spacing, and all lengths here are in such cubes. A wall is the plane halfway between
// two seeds. Each has a brightness of its own, and a smooth random field dims them in places.
#include "image/phantoms/phantom.h"

#include "base/error.h"
#include "base/task.h"
#include "image/phantoms/noise.h"

#include <math.h>

enum { TILE = 8, USUAL_DIAMETER = 24, DARKEST_CELL = 20, DIMMEST_WALL = 80, BRIGHTEST_WALL = 170 };

// A wall's light ends at this many standard deviations from its middle.
static const float WALL_REACH = 3;

typedef struct Walls {
  Phantom phantom;
  Phantom *tissue;
  float step[3]; // between voxels
  float diameter, noise, gaps;
  bool truth;
} Walls;

static float squared_distance(const float *a, const float *b) {
  const float x = a[0] - b[0];
  const float y = a[1] - b[1];
  const float z = a[2] - b[2];
  return x * x + y * y + z * z;
}

// From 0 to 1, and the same for a and b in either order.
static float random_for(const Walls *walls, uint64_t a, uint64_t b) {
  const uint64_t key = a < b ? a << 32 | b : b << 32 | a;
  return (float)(random_mix(walls->phantom.seed + key) >> 40) * 0x1p-24F;
}

// The variance of a wall's profile: that of the wall itself, and that of a voxel's length across
// it.
static float wall_variance(const Walls *walls, float squared_step) {
  return walls->diameter * walls->diameter * (1.0F / 900) + 0.25F * squared_step;
}

// The light that the wall between two cells sheds on a point of the first. `excess` is the squared
// distance to the second's seed less that to the first's.
static float wall_light(const Walls *walls, const TissueSeed *own, const TissueSeed *other,
                        float excess) {
  const float apart = squared_distance(own->at, other->at);
  float across = 0;
  for (int k = 0; k < 3; k++) {
    const float part = (own->at[k] - other->at[k]) * walls->step[k];
    across += part * part;
  }
  const float reach = WALL_REACH * WALL_REACH * wall_variance(walls, across / apart);
  const float rest = 1 - excess * excess / (4 * apart * reach);
  if (rest <= 0) return 0;
  const float peak =
      DIMMEST_WALL + (BRIGHTEST_WALL - DIMMEST_WALL) * random_for(walls, own->label, other->label);
  return peak * rest * rest * rest * rest;
}

static const TissueSeed *nearest_seed(const TissueSeeds *seeds, const float *point) {
  const TissueSeed *nearest = seeds->items;
  float least = INFINITY;
  for (size_t k = 0; k < seeds->count; k++) {
    const float distance = squared_distance(seeds->items[k].at, point);
    if (distance < least) nearest = &seeds->items[k];
    least = lesser(least, distance);
  }
  return nearest;
}

static float voxel_value(const Walls *walls, const TissueSeeds *seeds, const float *point,
                         size_t index) {
  const TissueSeed *own = nearest_seed(seeds, point);
  if (walls->truth) return (float)own->label;
  const float least = squared_distance(own->at, point);
  float light = 0;
  for (const TissueSeed *other = seeds->items; other < seeds->items + seeds->count; other++) {
    if (other == own) continue;
    light =
        greater(light, wall_light(walls, own, other, squared_distance(other->at, point) - least));
  }
  if (light > 0) {
    const float scale = 3 / walls->diameter;
    const float field = ripple(walls->phantom.seed,
                               (Position){point[0] * scale, point[1] * scale, point[2] * scale});
    light *=
        1 - lesser(greater(4 * field + 3 * walls->gaps - 2.5F, 0), 1) * lesser(2 * walls->gaps, 1);
  }
  const float noise = walls->noise * deviate((uint32_t)random_mix(~walls->phantom.seed + index));
  const float grey = DARKEST_CELL * (1 + random_for(walls, own->label, 0)) + light + noise;
  return floorf(lesser(greater(grey + 0.5F, 0), UINT8_MAX));
}

static bool fill_tile(const Walls *walls, const size_t *corner, TissueSeeds *seeds, Image *slice) {
  const size_t *shape = walls->phantom.layout.shape;
  const float *step = walls->step;
  int32_t middle[3];
  for (int k = 0; k < 3; k++) {
    const float at = ((float)corner[k] + (k < 2 ? 0.5F * TILE : 0)) * step[k];
    middle[k] = (int32_t)lesser(at, (float)walls->tissue->layout.shape[k] - 1);
  }
  const float longest = greater(greater(step[0], step[1]), step[2]);
  const float radius = 0.5F * TILE * sqrtf(step[0] * step[0] + step[1] * step[1]) + 2;
  const float reach = WALL_REACH * sqrtf(wall_variance(walls, longest * longest));
  if (!phantom_tissue_seeds(walls->tissue, middle, 2 * (radius + reach), seeds)) return false;
  for (size_t y = corner[1]; y < corner[1] + TILE && y < shape[1]; y++) {
    for (size_t x = corner[0]; x < corner[0] + TILE && x < shape[0]; x++) {
      const float point[3] = {(float)x * step[0], (float)y * step[1], (float)corner[2] * step[2]};
      const size_t index = (corner[2] * shape[1] + y) * shape[0] + x;
      image_set(slice, y * shape[0] + x, voxel_value(walls, seeds, point, index));
    }
  }
  return task_continues();
}

static bool walls_slice(const Phantom *phantom, size_t z, void *voxels) {
  Image slice = {.type = phantom->layout.type, .data = voxels};
  TissueSeeds seeds = {0};
  bool ok = true;
  for (size_t y = 0; ok && y < phantom->layout.shape[1]; y += TILE) {
    for (size_t x = 0; ok && x < phantom->layout.shape[0]; x += TILE)
      ok = fill_tile((const Walls *)phantom, (size_t[]){x, y, z}, &seeds, &slice);
  }
  VECTOR_FREE(&seeds);
  return ok;
}

static void release(Phantom *phantom) {
  phantom_free(((Walls *)phantom)->tissue);
}

static bool set_up(Walls *walls, uint64_t seed, const WallsOptions *options) {
  if (!(options->noise >= 0 && options->noise <= UINT8_MAX))
    return FAIL("noise must be from 0 to %d, got %g", UINT8_MAX, options->noise);
  if (!(options->gaps >= 0 && options->gaps <= 1))
    return FAIL("gaps must be from 0 to 1, got %g", options->gaps);
  Image *layout = &walls->phantom.layout;
  double finest = INFINITY;
  for (int k = 0; k < layout->dimension; k++) finest = fmin(finest, options->spacing[k]);
  const double diameter = options->diameter > 0 ? options->diameter / finest : USUAL_DIAMETER;
  if (!(diameter >= 2 && diameter <= PHANTOM_MAX_SIDE)) {
    return FAIL("diameter must be at least twice the finest spacing and at most %d times, got %g",
                PHANTOM_MAX_SIDE, options->diameter);
  }
  size_t shape[3] = {1, 1, 1};
  double cells = 2 * layout->dimension / 3.141592653589793; // balls in a cube of their diameter
  for (int k = 0; k < layout->dimension && k < 3; k++) {
    const double length = ceil((double)layout->shape[k] * (options->spacing[k] / finest));
    if (!(length <= PHANTOM_MAX_SIDE))
      return FAIL("a phantom is at most %d times its finest spacing long", PHANTOM_MAX_SIDE);
    layout->geometry.spacing[k] = options->spacing[k];
    walls->step[k] = (float)(options->spacing[k] / finest);
    shape[k] = (size_t)length;
    cells *= length / diameter;
  }
  walls->diameter = (float)diameter;
  walls->noise = (float)options->noise;
  walls->gaps = (float)options->gaps;
  walls->truth = options->truth;
  walls->tissue = phantom_tissue(layout->dimension, shape, seed, (size_t)ceil(cells));
  if (walls->tissue == NULL) return false;
  layout->type = walls->truth ? walls->tissue->layout.type : PIXEL_UINT8;
  return true;
}

Phantom *phantom_walls(int dimension, const size_t *shape, uint64_t seed,
                       const WallsOptions *options) {
  Phantom *phantom = phantom_new(sizeof(Walls), dimension, shape, seed);
  if (phantom == NULL) return NULL;
  phantom->slice = walls_slice;
  phantom->release = release;
  if (set_up((Walls *)phantom, seed, options)) return phantom;
  phantom_free(phantom);
  return NULL;
}
