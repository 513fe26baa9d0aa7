// Numbers the strips of a slab, for extract/face_scan.h.
//
// A *strip* is a longest row of walls across y, or across z, that follow each other along x with no
// other wall between them. A wall across x is a strip by itself. All of a strip lies in one face.
// Strips are numbered layer by layer, and only the last two layers can be looked up.
#pragma once

#include "partition/lattice.h"

#include "base/bits.h"

typedef struct StripWord {
  uint64_t starts; // the first wall of each strip
  uint32_t before; // strips that start before this word
} StripWord;

typedef struct Strips {
  const Lattice *lattice;
  const Planes *walls;
  size_t layer_words;
  StripWord *words; // two layers of three planes
  uint32_t count;
  uint32_t upright;    // how many strips of the last layer are across x or y; they come first
  uint32_t last_first; // the number of the first strip of the last layer
  bool has_layer;
} Strips;

bool strips_init(Strips *strips, const Lattice *lattice, const Planes *walls);

// Numbers the next layer. The first leaves out the walls across z, which need the layer before.
bool strips_add_layer(Strips *strips, size_t layer);

static inline StripWord *strips_plane(const Strips *strips, size_t layer, int axis) {
  return strips->words + (layer % 2 * 3 + (size_t)axis) * strips->layer_words;
}

// The last strip of a plane that starts at or before the site, which counts from the start of the
// layer. If the site has a wall, this is the strip of that wall.
static inline uint32_t strip_at(const StripWord *plane, Site site) {
  return plane[site / 64].before + word_count(plane[site / 64].starts << (63 - site % 64)) - 1;
}

// 1 if a strip starts at the site, and else 0.
static inline uint32_t strip_starts(const StripWord *plane, Site site) {
  return plane[site / 64].starts >> site % 64 & 1;
}
