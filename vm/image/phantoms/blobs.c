// Stained nuclei on a background, as a microscope shows them. Space is cut into cubes, called
// sites, and most sites hold one ellipsoid, which a hash of the site shifts, sizes and turns. Where
// ellipsoids overlap, a point belongs to the one in which it lies deepest. All lengths here are in
// usual diameters of an ellipsoid.
#include "image/phantoms/phantom.h"

#include "base/error.h"
#include "base/task.h"
#include "image/phantoms/noise.h"

#include <math.h>

enum { USUAL_DIAMETER = 24, BACKGROUND = 35, UNEVENNESS = 25, DIMMEST = 60, BRIGHTEST = 150 };
enum { MOST_NEAR = 27 }; // a site and those around it

static const float SITE_SIDE = 1.1F;

typedef struct Blobs {
  Phantom phantom;
  float step[3];   // between voxels
  size_t sites[3]; // along each axis
  float noise, gaps;
  bool truth;
} Blobs;

typedef struct Ellipsoid {
  float centre[3];
  float flattening[3]; // along its short axis, and the longer the flatter it is
  float radius, brightness;
  uint32_t label;
} Ellipsoid;

static float between(Random *random, float low, float high) {
  return low + (high - low) * (float)random_unit(random);
}

// Returns false if the site is empty.
static bool ellipsoid_at(const Blobs *blobs, const size_t *site, Ellipsoid *ellipsoid) {
  const size_t index = (site[2] * blobs->sites[1] + site[1]) * blobs->sites[0] + site[0];
  Random random = {random_mix(blobs->phantom.seed + index)};
  if (random_unit(&random) < blobs->gaps) return false;
  *ellipsoid = (Ellipsoid){.label = (uint32_t)index + 1};
  ellipsoid->radius = between(&random, 0.42F, 0.66F);
  ellipsoid->brightness = between(&random, DIMMEST, BRIGHTEST);
  for (int k = 0; k < blobs->phantom.layout.dimension && k < 3; k++) {
    ellipsoid->centre[k] = ((float)site[k] + between(&random, 0.28F, 0.72F)) * SITE_SIDE;
    ellipsoid->flattening[k] = between(&random, -0.9F, 0.9F);
  }
  return true;
}

// Lists the ellipsoids of a site and of the sites around it, and returns their number.
static size_t list_near(const Blobs *blobs, const size_t *site, Ellipsoid near[MOST_NEAR]) {
  size_t count = 0;
  for (size_t k = 0; k < MOST_NEAR; k++) {
    const size_t other[3] = {site[0] + k % 3 - 1, site[1] + k / 3 % 3 - 1, site[2] + k / 9 - 1};
    if (other[0] < blobs->sites[0] && other[1] < blobs->sites[1] && other[2] < blobs->sites[2])
      count += ellipsoid_at(blobs, other, &near[count]);
  }
  return count;
}

// 0 at the ellipsoid's centre, and 1 on its surface.
static float squared_reach(const Ellipsoid *ellipsoid, const float *point) {
  float squares = 0;
  float along = 0;
  for (int k = 0; k < 3; k++) {
    const float offset = point[k] - ellipsoid->centre[k];
    squares += offset * offset;
    along += offset * ellipsoid->flattening[k];
  }
  return (squares + along * along) / (ellipsoid->radius * ellipsoid->radius);
}

// From 1 inside the ellipsoid to 0 outside. The edge is wider where the voxels are longer.
static float coverage(const Blobs *blobs, const Ellipsoid *ellipsoid, const float *point) {
  float squares = 1e-12F;
  float across = 0;
  for (int k = 0; k < 3; k++) {
    const float offset = point[k] - ellipsoid->centre[k];
    squares += offset * offset;
    across += offset * offset * blobs->step[k] * blobs->step[k];
  }
  const float width = lesser(sqrtf(0.03F + 4 * across / squares), ellipsoid->radius);
  const float depth = (1 - sqrtf(squared_reach(ellipsoid, point))) * ellipsoid->radius;
  const float t = lesser(greater(0.5F + depth / width, 0), 1);
  return t * t * (3 - 2 * t);
}

static float field(uint64_t seed, const float *point, float scale) {
  return ripple(seed, (Position){point[0] * scale, point[1] * scale, point[2] * scale});
}

static double voxel_value(const Blobs *blobs, const Ellipsoid *near, size_t count,
                          const float *point, size_t index) {
  uint32_t label = 0;
  float least = 1;
  float weights = 0;
  float light = 0;
  float covered = 0;
  for (const Ellipsoid *ellipsoid = near; ellipsoid < near + count; ellipsoid++) {
    const float reach = squared_reach(ellipsoid, point);
    if (reach < least) label = ellipsoid->label;
    least = lesser(least, reach);
    if (blobs->truth || reach > 2.25F) continue;
    const float share = coverage(blobs, ellipsoid, point);
    const float weight = share / (1e-3F + reach * reach * reach * reach); // the deepest prevails
    light += weight * ellipsoid->brightness * (1 - 0.2F * reach);
    weights += weight;
    covered = greater(covered, share);
  }
  if (blobs->truth) return label;
  const uint64_t seed = blobs->phantom.seed;
  if (weights > 0) light *= covered / weights * (1 + 0.2F * field(seed, point, 5));
  const float noise = blobs->noise * deviate((uint32_t)random_mix(~seed + index));
  const float grey = BACKGROUND + UNEVENNESS * field(~seed, point, 0.15F) + light + noise;
  return floorf(lesser(greater(grey + 0.5F, 0), UINT8_MAX));
}

static bool blobs_slice(const Phantom *phantom, size_t z, void *voxels) {
  const Blobs *blobs = (const Blobs *)phantom;
  const size_t *shape = phantom->layout.shape;
  Image slice = {.type = phantom->layout.type, .data = voxels};
  Ellipsoid near[MOST_NEAR];
  for (size_t y = 0; y < shape[1]; y++) {
    size_t count = 0;
    size_t listed = SIZE_MAX; // the site along x for which `near` holds
    for (size_t x = 0; x < shape[0]; x++) {
      const float point[3] = {(float)x * blobs->step[0], (float)y * blobs->step[1],
                              (float)z * blobs->step[2]};
      const size_t site[3] = {(size_t)(point[0] / SITE_SIDE), (size_t)(point[1] / SITE_SIDE),
                              (size_t)(point[2] / SITE_SIDE)};
      if (site[0] != listed) count = list_near(blobs, site, near);
      listed = site[0];
      const size_t index = (z * shape[1] + y) * shape[0] + x;
      image_set(&slice, y * shape[0] + x, voxel_value(blobs, near, count, point, index));
    }
    if (!task_continues()) return false;
  }
  return true;
}

static bool set_up(Blobs *blobs, const WallsOptions *options) {
  if (!(options->noise >= 0 && options->noise <= UINT8_MAX))
    return FAIL("noise must be from 0 to %d, got %g", UINT8_MAX, options->noise);
  if (!(options->gaps >= 0 && options->gaps <= 1))
    return FAIL("gaps must be from 0 to 1, got %g", options->gaps);
  Image *layout = &blobs->phantom.layout;
  double finest = INFINITY;
  for (int k = 0; k < layout->dimension; k++) finest = fmin(finest, options->spacing[k]);
  const double diameter = options->diameter > 0 ? options->diameter : USUAL_DIAMETER * finest;
  if (!(diameter / finest >= 2 && diameter / finest <= PHANTOM_MAX_SIDE)) {
    return FAIL("diameter must be at least twice the finest spacing and at most %d times, got %g",
                PHANTOM_MAX_SIDE, options->diameter);
  }
  double sites = 1;
  blobs->sites[2] = 1;
  for (int k = 0; k < layout->dimension && k < 3; k++) {
    if (!((double)layout->shape[k] * (options->spacing[k] / finest) <= PHANTOM_MAX_SIDE))
      return FAIL("a phantom is at most %d times its finest spacing long", PHANTOM_MAX_SIDE);
    layout->geometry.spacing[k] = options->spacing[k];
    blobs->step[k] = (float)(options->spacing[k] / diameter);
    blobs->sites[k] = (size_t)((float)layout->shape[k] * blobs->step[k] / SITE_SIDE) + 1;
    sites *= (double)blobs->sites[k];
  }
  if (sites > UINT32_MAX) return FAIL("so many blobs cannot be labelled: give a larger diameter");
  blobs->noise = (float)options->noise;
  blobs->gaps = (float)options->gaps;
  blobs->truth = options->truth;
  layout->type = !blobs->truth ? PIXEL_UINT8 : sites > UINT16_MAX ? PIXEL_UINT32 : PIXEL_UINT16;
  return true;
}

Phantom *phantom_blobs(int dimension, const size_t *shape, uint64_t seed,
                       const WallsOptions *options) {
  Phantom *phantom = phantom_new(sizeof(Blobs), dimension, shape, seed);
  if (phantom == NULL) return NULL;
  phantom->slice = blobs_slice;
  if (set_up((Blobs *)phantom, options)) return phantom;
  phantom_free(phantom);
  return NULL;
}
