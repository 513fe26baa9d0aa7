// The cells of a skeleton or of a reduction of it, found from its layout and not by orbits.
#pragma once

#include "maps/explicit_image_map.h"

// Visits the surviving ends of edges: the orbits of alpha 2 to alpha n.
typedef struct EdgeEnds {
  const Reduction *reduction;
  Dart first, end; // the skeleton's darts at this end
  uint32_t darts;  // those that survive, as bits from `first`
  // A window of up to 64 darts that holds whole ends. As bits from its start: the first darts of
  // the ends, the survivors, and the last darts of the surviving ends that are yet to be visited.
  Dart window, next_window;
  uint64_t firsts, survivors, pending;
} EdgeEnds;

// Starts at the first end that is not before the dart.
static inline EdgeEnds edge_ends_from(const Reduction *reduction, Dart dart) {
  const ExplicitImageMap *skeleton = (const ExplicitImageMap *)reduction->base;
  return (EdgeEnds){.reduction = reduction,
                    .next_window = bits_next(skeleton->end_darts, dart, skeleton->image.map.limit)};
}

static inline EdgeEnds edge_ends_start(const Reduction *reduction) {
  return edge_ends_from(reduction, 1);
}

// The 64 darts from `first`, as bits that are set unless the dart was removed.
static inline uint64_t survivors_from(const Reduction *reduction, Dart first) {
  uint64_t removed = 0;
  for (int i = 0; i < reduction->base->dimension; i++) {
    if (reduction->removed[i] != NULL) removed |= bits_from(reduction->removed[i], first);
  }
  return ~removed;
}

static inline bool edge_ends_next(EdgeEnds *ends) {
  const ExplicitImageMap *skeleton = (const ExplicitImageMap *)ends->reduction->base;
  while (ends->pending == 0) {
    if (ends->next_window >= skeleton->image.map.limit) return false;
    ends->window = ends->next_window;
    const uint64_t lasts = bits_from(skeleton->end_darts, ends->window + 1);
    ends->next_window += word_highest(lasts) + 1;
    ends->firsts = lasts << 1 | 1;
    ends->survivors = survivors_from(ends->reduction, ends->window);
    // The sum carries from any survivor up to the last dart of its end.
    ends->pending = (((ends->survivors & ~lasts) + ~lasts) | ends->survivors) & lasts;
  }
  const unsigned last = word_lowest(ends->pending);
  const uint64_t up_to_last = ends->pending ^ (ends->pending - 1);
  const unsigned first = word_highest(ends->firsts & up_to_last);
  ends->pending &= ends->pending - 1;
  ends->first = ends->window + first;
  ends->end = ends->window + last + 1;
  ends->darts = (uint32_t)((ends->survivors & up_to_last) >> first);
  return true;
}

// The surviving darts at the same end as `dart`, as bits from `*first`.
static inline uint64_t edge_end_of(const Reduction *reduction, Dart dart, Dart *first) {
  const uint64_t *starts = ((const ExplicitImageMap *)reduction->base)->end_darts;
  const unsigned back = dart < 31 ? (unsigned)dart : 31;
  *first = dart - back + word_highest(bits_from(starts, dart - back) & ((UINT64_C(2) << back) - 1));
  const uint64_t lasts = bits_from(starts, *first + 1);
  return survivors_from(reduction, *first) & (lasts ^ (lasts - 1));
}

static inline Dart edge_ends_dart(const EdgeEnds *ends) {
  return ends->first + word_lowest(ends->darts);
}

// A union-find over the skeleton's faces, with one set for each face of a 3D level.
uint32_t *level_face_sets(const ImageMap *level);

// The `count` of MapOps.
bool skeleton_count(Map *level, int i, uint64_t *count);
