// The faces of an explicit map (its edges, in 2D), numbered, and the piece on each side of them.
//
// Face f has the *sides* 2f and 2f + 1. It is *inner* in a segmentation if one region holds both.
// With these tables, a question about a coarser segmentation needs no walk over orbits.
#pragma once

#include "regions/segmentation.h"

typedef struct Sides {
  uint32_t count;
  uint32_t *of_pairs;    // entry k is the side of dart 2k + 1; dart 2k + 2 is on the other side
  uint32_t *first_darts; // by face
  RegionId *pieces;      // by side
} Sides;

void sides_free(Sides *sides);

static inline uint32_t side_of(const Sides *sides, Dart dart) {
  return sides->of_pairs[(dart - 1) / 2] ^ (uint32_t)((dart - 1) % 2);
}

static inline bool side_is_inner(const Sides *sides, const Segmentation *segmentation,
                                 uint32_t side) {
  return segmentation->owners[sides->pieces[side]] == segmentation->owners[sides->pieces[side ^ 1]];
}

// Which of the faces from face `first` on, at most 64, are not inner, as bits. A loop over those
// bits is quicker than a branch at each face.
static inline uint64_t sides_borders_from(const Sides *sides, const Segmentation *segmentation,
                                          uint32_t first) {
  const uint32_t left = sides->count / 2 - first;
  const uint32_t count = left < 64 ? left : 64;
  if (segmentation->finest == NULL) return UINT64_MAX >> (64 - count);
  uint64_t borders = 0;
  for (uint32_t k = count; k-- > 0;)
    borders = borders << 1 | !side_is_inner(sides, segmentation, 2 * (first + k));
  return borders;
}
