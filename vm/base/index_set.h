// A set of numbers whose memory follows its size and not its range: a hash table of 64-bit masks.
// Darts of one cell have close numbers, so they share masks. A zeroed set is empty and valid.
#pragma once

#include "base/index_map.h"

typedef struct IndexSet {
  IndexMap words;
} IndexSet;

static inline bool index_set_has(const IndexSet *set, uint64_t index) {
  return (index_map_get(&set->words, index / 64 + 1) >> (index % 64) & 1) != 0;
}

// False when memory runs out. `added` tells whether the index is new.
static inline bool index_set_add(IndexSet *set, uint64_t index, bool *added) {
  uint64_t *word = index_map_slot(&set->words, index / 64 + 1);
  if (word == NULL) return false;
  *added = (*word >> (index % 64) & 1) == 0;
  *word |= UINT64_C(1) << (index % 64);
  return true;
}

static inline void index_set_free(IndexSet *set) {
  index_map_free(&set->words);
}
