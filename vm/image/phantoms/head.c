// A T1-weighted head, modelled by signed distances in millimetres: negative inside a part. The axes
// run to the right, the front and the top. Only sqrt is taken from libm, as it alone is exact.
#include "image/phantoms/phantom.h"

#include "base/error.h"
#include "base/random.h"
#include "base/task.h"
#include "image/phantoms/noise.h"

#include <math.h>

enum {
  AIR = 0,
  BONE = 18,
  FLUID = 38,
  MUSCLE = 72,
  GREY = 105,
  NUCLEI = 128,
  WHITE = 165,
  FAT = 215
};

enum { FIELD_OF_VIEW = 224 };

typedef struct Head {
  Phantom phantom;
  float noise;
} Head;

// The union of two parts, with the crease between them filled over `width`.
static inline float blend(float a, float b, float width) {
  const float overlap = greater(width - fabsf(a - b), 0);
  return lesser(a, b) - overlap * overlap * (0.25F / width);
}

// Near enough to the distance, where the radii are alike.
static inline float ellipsoid(Position p, Position centre, Position radii) {
  const float x = (p.x - centre.x) * (1 / radii.x);
  const float y = (p.y - centre.y) * (1 / radii.y);
  const float z = (p.z - centre.z) * (1 / radii.z);
  return (sqrtf(x * x + y * y + z * z) - 1) * (radii.x + radii.y + radii.z) * (1.0F / 3);
}

#define ELLIPSOID(p, x, y, z, rx, ry, rz) ellipsoid(p, (Position){x, y, z}, (Position){rx, ry, rz})

// An upright cylinder around the spine, which ends at the height `top`.
static inline float column(Position p, float radius, float top) {
  const float y = p.y + 14 - 0.12F * p.z;
  return greater(sqrtf(p.x * p.x + y * y) - radius, p.z - top);
}

// The distance to the nearest sulcus. Sulci follow the zeros of a noise that changes little along
// rays from the centre, and each has a depth of its own.
static float sulcus(uint64_t seed, Position p, float depth) {
  if (depth > 27) return depth;
  const float z = p.z - 14;
  const float scale = (0.35F + 42 / sqrtf(p.x * p.x + p.y * p.y + z * z + 100)) * (1.0F / 14);
  const float wave = ripple(seed, (Position){p.x * scale + 0.3F, p.y * scale + 0.6F, z * scale});
  const float across = 9 * wave;
  const float below = greater(depth - 15 - 20 * wave, 0);
  return sqrtf(across * across + below * below);
}

// `p` is mirrored into the right half, here and below. AIR stands for no part.
static int deep_part(Position p) {
  if (p.x > 34 || fabsf(p.y + 5) > 50 || fabsf(p.z - 12) > 26) return AIR;
  const float along = p.y + 2;
  const Position arched = {p.x - 0.004F * along * along + 0.08F * along, p.y,
                           p.z + 0.011F * along * along};
  if (ELLIPSOID(arched, 8, -6, 22, 6.5F, 40, 8) < 0) return FLUID;
  if (ELLIPSOID(p, 0, -4, 4, 2, 14, 9) < 0) return FLUID;
  if (ELLIPSOID(p, 10, -10, 6, 9, 15, 9) < 0 || ELLIPSOID(p, 26, 8, 6, 5, 15, 10) < 0)
    return NUCLEI;
  return ELLIPSOID(arched, 0, -4, 18, 30, 43, 18) < 0 ? WHITE : AIR;
}

static int cerebrum_part(uint64_t seed, Position p, float side, float depth) {
  const int deep = deep_part(p);
  if (deep != AIR) return deep;
  // The fissure between the hemispheres is a surface too, and wanders a little.
  const Position whole = {side * p.x, p.y, p.z};
  float surface = blend(depth, sulcus(seed, whole, depth) - 0.5F, 2);
  if (p.x < 9) {
    const float wander = 3 * ripple(seed + 1, (Position){0.5F, p.y * 0.07F, p.z * 0.07F});
    surface = lesser(surface, fabsf(whole.x - 1.6F * wander) - 0.8F);
  }
  if (surface < 0) return FLUID;
  return surface < 2.9F ? GREY : WHITE;
}

// Leaves of white matter fan out from a core.
static int cerebellum_part(uint64_t seed, Position p, float depth) {
  const float y = p.y + 30;
  const float z = p.z + 30;
  const float scale = 3.5F / sqrtf(y * y + z * z + 1);
  const float leaf = fabsf(ripple(seed + 2, (Position){p.x * 0.03F, y * scale, z * scale}));
  return depth > 3 + 45 * leaf ? WHITE : GREY;
}

static int face_part(Position p, float skin, float vault) {
  const float eye = ELLIPSOID(p, 30, 67, -22, 12, 12, 12);
  if (eye < 0) return eye > -1.2F || ELLIPSOID(p, 30, 75, -22, 5, 2.5F, 5) < 0 ? GREY : FLUID;
  if (skin > 0) return AIR;
  if (skin > -1.8F) return GREY;
  if (skin > -5.5F) return FAT;
  if (vault < 7) return BONE;
  if (ELLIPSOID(p, 28, 61, -22, 15, 20, 14) < 0) return FAT;
  if (p.z > 0) return MUSCLE;
  const float airway =
      blend(ELLIPSOID(p, 5, 58, -42, 5, 34, 12), ELLIPSOID(p, 0, 18, -76, 10, 7, 40), 12);
  if (lesser(airway, ELLIPSOID(p, 27, 56, -52, 10, 14, 9)) < 0) return AIR;
  const bool jaw =
      ELLIPSOID(p, 0, 38, -70, 38, 38, 13) < 0 && ELLIPSOID(p, 0, 26, -66, 28, 38, 30) > 0;
  const bool vertebra = column(p, 19, -40) < 0 && (int)(200 - p.z) % 17 > 3;
  return jaw || vertebra ? BONE : MUSCLE;
}

static int part_at(uint64_t seed, Position place) {
  const Position p = {fabsf(place.x), place.y, place.z};
  const float dome = ELLIPSOID(p, 0, -4, 18, 66, 84, 64);
  if (dome > 16 && (p.z > 10 || p.x > 88 || p.y < -104)) return AIR;
  // The floor of the skull rises over the eyes.
  const float floor = -14 + 0.3F * lesser(greater(p.y - 10, 0), 36) - p.z;
  const float cerebrum = blend(-blend(-dome, -floor, 10), ELLIPSOID(p, 40, 2, -14, 21, 38, 19), 6);
  const float stem = blend(column(p, 6, -4), ELLIPSOID(p, 0, -12, -24, 14, 13, 22), 8);
  if (stem < 0) return WHITE;
  if (cerebrum < 0) return cerebrum_part(seed, p, place.x < 0 ? -1 : 1, -cerebrum);
  const float cerebellum = ELLIPSOID(p, 14, -49, -33, 32, 25, 18);
  if (cerebellum < 0) return cerebellum_part(seed, p, -cerebellum);
  const float vault = blend(blend(cerebrum, cerebellum, 8), stem, 8);
  if (vault < 2) return FLUID;
  const Position nose = {p.x, p.y + 0.35F * (p.z + 36), p.z};
  const float face =
      blend(ELLIPSOID(p, 0, 38, -38, 62, 52, 60), ELLIPSOID(nose, 0, 88, -36, 10, 11, 20), 8);
  const float skin = blend(blend(lesser(vault, dome) - 14, column(p, 48, -20), 12), face, 12);
  return face_part(p, skin, vault);
}

static float coordinate(const Geometry *geometry, int axis, size_t index) {
  return (float)(geometry->origin[axis] + geometry->spacing[axis] * (double)index);
}

static uint8_t part_of_voxel(const Phantom *phantom, size_t x, size_t y, size_t z) {
  const Geometry *geometry = &phantom->layout.geometry;
  const Position place = {coordinate(geometry, 0, x), coordinate(geometry, 1, y),
                          coordinate(geometry, 2, z)};
  return (uint8_t)part_at(phantom->seed, place);
}

// Fills a square whose corners are set, but for its high sides. If they agree, so does the rest.
static void fill_square(const Phantom *phantom, const size_t *corner, size_t step,
                        uint8_t *voxels) {
  const size_t width = phantom->layout.shape[0];
  const size_t height = phantom->layout.shape[1];
  uint8_t *first = voxels + corner[1] * width + corner[0];
  const uint8_t part = *first;
  const bool plain = corner[0] + step < width && corner[1] + step < height && first[step] == part &&
                     first[step * width] == part && first[step * width + step] == part;
  for (size_t y = 0; y < step && corner[1] + y < height; y++) {
    for (size_t x = y == 0; x < step && corner[0] + x < width; x++) {
      first[y * width + x] =
          plain ? part : part_of_voxel(phantom, corner[0] + x, corner[1] + y, corner[2]);
    }
  }
}

static void add_noise(const Head *head, size_t z, uint8_t *voxels) {
  const size_t area = head->phantom.layout.shape[0] * head->phantom.layout.shape[1];
  const float noise = head->noise;
  Random random = {random_mix(head->phantom.seed + z)};
  for (size_t k = 0; k < area; k++) {
    const uint64_t bits = random_next(&random);
    const float real = (float)voxels[k] + noise * deviate((uint32_t)bits);
    const float imaginary = noise * deviate((uint32_t)(bits >> 32));
    voxels[k] = (uint8_t)lesser(sqrtf(real * real + imaginary * imaginary) + 0.5F, UINT8_MAX);
  }
}

// Hardly anything is thinner than 1.4 mm, so a finer slice is first sampled at that step.
static bool head_slice(const Phantom *phantom, size_t z, void *data) {
  const size_t width = phantom->layout.shape[0];
  const size_t height = phantom->layout.shape[1];
  const double *spacing = phantom->layout.geometry.spacing;
  const size_t step = (size_t)fmax(1, 1.4 / fmax(spacing[0], spacing[1]));
  uint8_t *voxels = data;
  for (size_t y = 0; y < height; y += step) {
    for (size_t x = 0; x < width; x += step)
      voxels[y * width + x] = part_of_voxel(phantom, x, y, z);
  }
  for (size_t y = 0; step > 1 && y < height; y += step) {
    for (size_t x = 0; x < width; x += step)
      fill_square(phantom, (size_t[]){x, y, z}, step, voxels);
    if (!task_continues()) return false;
  }
  add_noise((const Head *)phantom, z, voxels);
  return true;
}

Phantom *phantom_head(int dimension, const size_t *shape, uint64_t seed, double noise) {
  if (!(noise >= 0 && noise <= UINT8_MAX)) {
    error_set("noise must be from 0 to %d, got %g", UINT8_MAX, noise);
    return NULL;
  }
  Phantom *phantom = phantom_new(sizeof(Head), dimension, shape, seed);
  if (phantom == NULL) return NULL;
  ((Head *)phantom)->noise = (float)noise;
  phantom->slice = head_slice;
  phantom->layout.type = PIXEL_UINT8;
  Geometry *geometry = &phantom->layout.geometry;
  geometry->unit = UNIT_MILLIMETRE;
  static const double centre[3] = {0, 2, 12}; // level with the ventricles
  for (int axis = 0; axis < 3; axis++) {
    const double length = (double)phantom->layout.shape[axis];
    if (axis < dimension) geometry->spacing[axis] = FIELD_OF_VIEW / length;
    geometry->origin[axis] = centre[axis] - geometry->spacing[axis] * (length - 1) / 2;
  }
  return phantom;
}
