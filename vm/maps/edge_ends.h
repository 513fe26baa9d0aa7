// Visits the edge ends (maps/explicit_image_map.h) that survive in a reduction of an explicit map.
// It finds them from the numbering of the darts, a word of bits at a time, and walks no orbit.
#pragma once

#include "maps/level_alpha.h"

typedef struct EdgeEnds {
  const Reduction *reduction;
  Dart first, end; // the darts of the explicit map at this end
  uint32_t darts;  // those that survive, as bits from `first`
  // A batch is up to 64 darts that make whole ends. The words are bits from its start: the first
  // dart of each end, the survivors, and the last dart of each surviving end not yet visited.
  Dart batch, next_batch;
  uint64_t firsts, survivors, pending;
} EdgeEnds;

// Starts at the first end that is not before the dart.
static inline EdgeEnds edge_ends_from(const Reduction *reduction, Dart dart) {
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)reduction->base;
  return (EdgeEnds){.reduction = reduction,
                    .next_batch =
                        bits_next(explicit_map->end_darts, dart, explicit_map->image.map.limit)};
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
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)ends->reduction->base;
  while (ends->pending == 0) {
    if (ends->next_batch >= explicit_map->image.map.limit) return false;
    ends->batch = ends->next_batch;
    const uint64_t lasts = bits_from(explicit_map->end_darts, ends->batch + 1);
    ends->next_batch += word_highest(lasts) + 1;
    ends->firsts = lasts << 1 | 1;
    ends->survivors = survivors_from(ends->reduction, ends->batch);
    // The sum carries from any survivor up to the last dart of its end.
    ends->pending = (((ends->survivors & ~lasts) + ~lasts) | ends->survivors) & lasts;
  }
  const unsigned last = word_lowest(ends->pending);
  const uint64_t up_to_last = ends->pending ^ (ends->pending - 1);
  const unsigned first = word_highest(ends->firsts & up_to_last);
  ends->pending &= ends->pending - 1;
  ends->first = ends->batch + first;
  ends->end = ends->batch + last + 1;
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
