// A set of numbers whose memory follows its size and not its range: a hash table of 64-bit masks.
// Darts of one cell have close numbers, so they share masks. A zeroed set is empty and valid.
#pragma once

#include "base/index_map.h"
#include "base/vector.h"

typedef struct IndexSet {
  IndexMap words;
} IndexSet;

// The members from 64 * word to 64 * word + 63, as bits.
static inline uint64_t index_set_word(const IndexSet *set, uint64_t word) {
  return index_map_get(&set->words, word + 1);
}

static inline bool index_set_has(const IndexSet *set, uint64_t index) {
  return (index_set_word(set, index / 64) >> (index % 64) & 1) != 0;
}

// Adds the numbers of the words that have members to a list, and sorts it.
static inline bool index_set_list_words(const IndexSet *set, IndexList *words) {
  for (size_t k = 0; k < set->words.capacity; k++) {
    const uint64_t key = set->words.slots[k].key;
    if (key != 0 && !VECTOR_PUSH(words, key - 1)) return false;
  }
  index_list_sort_unique(words);
  return true;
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
