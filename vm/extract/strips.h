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

// The strip of the wall at a bit of a word.
static inline uint32_t strip_at(StripWord word, unsigned bit) {
  return word.before + word_count(word.starts << (63 - bit)) - 1;
}

// `site` counts from the start of the layer.
static inline uint32_t strip_of(const Strips *strips, size_t layer, int axis, Site site) {
  return strip_at(strips_plane(strips, layer, axis)[site / 64], site % 64);
}
