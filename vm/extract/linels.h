// Counts and classifies the linels of a 3D image, 64 at a time, from the bit planes of its walls.
//
// The *fan* of a linel is the four surfels that meet at it. A linel is *real* if three or four of
// them are walls: it then lies on an edge of the topological map. With two walls it lies inside a
// face.
#pragma once

#include "extract/junctions.h"

// The fans of the 64 linels of a word. Walls 0 and 1 are coplanar, as are 2 and 3. The first of
// each pair lies one step back from the linel's site.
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

// Adds the vertices and edges that the surfel map has in a block, once only the `kept` linels are
// left. NULL keeps all.
bool linels_count(const Block *block, const Planes *kept, LinelCounts *counts);

// The darts of that map, for a whole image.
uint64_t linels_darts(const Lattice *lattice, const Planes *walls, const Planes *kept);

// The same counts, where the linels are given by their junctions.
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
