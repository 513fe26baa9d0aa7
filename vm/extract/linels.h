// The linels of a 3D surfel map, 64 at a time.
#pragma once

#include "extract/junctions.h"

// The four walls that can meet at each linel of a word. The first two are coplanar, as are the
// last two; the first of each pair is one step back.
typedef struct Fan {
  uint64_t walls[4];
} Fan;

// Which plane holds wall k of the fan round an axis, and along which axis it steps back.
static inline int fan_plane(int axis, int k) {
  return (axis + 1 + k / 2) % 3;
}

static inline int fan_step(int axis, int k) {
  return (axis + 2 - k / 2) % 3;
}

// The word must lie beyond the first layer.
static inline Fan fan_at(const Lattice *lattice, const Planes *walls, int axis, size_t word) {
  Fan fan;
  for (int k = 0; k < 4; k += 2) {
    const uint64_t *plane = walls->along[fan_plane(axis, k)];
    const int step = fan_step(axis, k);
    fan.walls[k] =
        step == 0 ? bits_previous(plane, word) : plane[word - lattice->stride[step] / 64];
    fan.walls[k + 1] = plane[word];
  }
  return fan;
}

static inline uint64_t fan_any(Fan fan) {
  return fan.walls[0] | fan.walls[1] | fan.walls[2] | fan.walls[3];
}

// Where three or four walls meet.
static inline uint64_t fan_real(Fan fan) {
  return (fan.walls[0] & fan.walls[1] & (fan.walls[2] | fan.walls[3])) |
         (fan.walls[2] & fan.walls[3] & (fan.walls[0] | fan.walls[1]));
}

typedef struct LinelCounts {
  uint64_t vertices, edges;
} LinelCounts;

// Adds the cells that the surfel map has in a block, once it has only the `kept` linels; NULL keeps
// all.
bool linels_count(const Block *block, const Planes *kept, LinelCounts *counts);

// Its darts.
uint64_t linels_darts(const Lattice *lattice, const Planes *walls, const Planes *kept);

// The same two, where junctions list the linels.
LinelCounts linels_count_listed(const Junctions *junctions);
uint64_t linels_darts_listed(const Junctions *junctions);

// The pointels of a word where two vertices may lie: its walls across x are diagonal.
static inline uint64_t maybe_twins(const Lattice *lattice, const Planes *walls, size_t word) {
  const uint64_t *x = walls->along[0];
  const size_t row = lattice->stride[1] / 64;
  const size_t layer = lattice->stride[2] / 64;
  if (word < layer + row) return 0;
  return (x[word] ^ x[word - row]) & (x[word] ^ x[word - layer]) &
         ~(x[word] ^ x[word - layer - row]);
}
