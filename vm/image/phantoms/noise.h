// The random fields that phantoms share. They use nothing from libm, whose results vary.
#pragma once

#include "base/random.h"

typedef struct Position {
  float x, y, z;
} Position;

static inline float lesser(float a, float b) {
  return a < b ? a : b;
}

static inline float greater(float a, float b) {
  return a > b ? a : b;
}

// Gradient noise, from about -1 to 1, with features of size 1. Coordinates are above -64.
static inline float ripple(uint64_t seed, Position p) {
  const float at[3] = {p.x + 64, p.y + 64, p.z + 64};
  uint64_t cell = 0;
  float offset[3][2];
  float weight[3][2];
  for (int k = 0; k < 3; k++) {
    const int whole = (int)at[k];
    const float t = at[k] - (float)whole;
    cell += (uint64_t)whole << (8 * k);
    offset[k][0] = t;
    offset[k][1] = t - 1;
    weight[k][1] = t * t * (3 - 2 * t);
    weight[k][0] = 1 - weight[k][1];
  }
  float sum = 0;
  for (unsigned corner = 0; corner < 8; corner++) {
    const unsigned i = corner & 1;
    const unsigned j = corner >> 1 & 1;
    const unsigned k = corner >> 2;
    const uint64_t bits = random_mix(seed + cell + (i | j << 8 | k << 16));
    const float slope = (float)(int8_t)bits * offset[0][i] +
                        (float)(int8_t)(bits >> 8) * offset[1][j] +
                        (float)(int8_t)(bits >> 16) * offset[2][k];
    sum += weight[0][i] * weight[1][j] * weight[2][k] * slope;
  }
  return sum * (1.0F / 80);
}

// The sum of four random bytes is close to normal; this has a standard deviation of 1.
static inline float deviate(uint32_t bits) {
  const uint32_t pairs = (bits & 0xff00ffU) + (bits >> 8 & 0xff00ffU);
  return (float)((int)((pairs & 0xffffU) + (pairs >> 16)) - 510) * (1 / 147.8F);
}
