// What is left of a map after cells have been removed, computed on demand and never stored. This is
// how the levels of a pyramid and the implicit maps share the darts of one base map.
//
// The fate of a dart of the base is the dimension of the cell with which it was removed, or
// SURVIVES. To find the reduced alpha i of a surviving dart, apply alpha i of the base. While that
// lands on a dart of fate i, turn by the reduced alpha i+1 and apply alpha i again. This is a
// connecting walk. For i = 0, across a removed vertex v:
//
//          d    1   2    e         alpha 0 takes d to dart 1, of fate 0. Alpha 1
//     o---------- v ----------o    turns to dart 2, and alpha 0 leads on to e.
//
// Invariant: whatever the order of the removals was, the fates alone give the involutions that
// removing the cells one by one would have left.
//
// The reduced alphas are the betas of section 5, "Implicit Reductions and Contractions", of Bogner,
// Hladuvka and Kropatsch, "Implicit Encoding and Simplification/Reduction of nGmaps". Section 2 of
// Grasset-Simon and Damiand, "Generalized Map Pyramid for Multi-level 3D Image Segmentation", shows
// the same walk between two levels, in figure 1-b.
#pragma once

#include "base/bits.h"
#include "gmap/map.h"

typedef struct Reduction {
  const Map *base;
  const uint64_t *removed[MAP_MAX_DIMENSION + 1]; // as bits, by fate; NULL for none
} Reduction;

enum { SURVIVES = -1 };

// The dimension of the cell with which a dart of the base was removed, or SURVIVES.
static inline int reduction_fate(const Reduction *reduction, Dart dart) {
  for (int i = 0; i < reduction->base->dimension; i++) {
    if (reduction->removed[i] != NULL && bits_get(reduction->removed[i], dart)) return i;
  }
  return SURVIVES;
}

// Finishes a connecting walk for alpha i that has landed on `dart`, whose fate is i.
Dart reduction_walk(const Reduction *reduction, int i, Dart dart);

static inline Dart reduction_alpha(const Reduction *reduction, int i, Dart dart) {
  const Dart image = map_alpha(reduction->base, i, dart);
  const uint64_t *removed = reduction->removed[i];
  return removed != NULL && bits_get(removed, image) ? reduction_walk(reduction, i, image) : image;
}

// The least surviving dart above `after`, or NO_DART.
Dart reduction_next(const Reduction *reduction, Dart after);
