// Disjoint sets as a parent array. A set's root is its least member, and no parent is above its
// child, so results do not depend on the order of the unions.
#pragma once

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>

static inline void sets_reset(uint32_t *parents, size_t first, size_t end) {
  for (size_t member = first; member < end; member++) parents[member] = (uint32_t)member;
}

static inline uint32_t *sets_new(size_t count) {
  uint32_t *parents = memory_new(count, sizeof *parents);
  if (parents != NULL) sets_reset(parents, 0, count);
  return parents;
}

static inline uint32_t sets_find(uint32_t *parents, uint32_t member) {
  while (parents[member] != member) {
    parents[member] = parents[parents[member]];
    member = parents[member];
  }
  return member;
}

// False if the two were one set already. Rem's method: it climbs both paths at once, and stops
// where they meet.
static inline bool sets_unite(uint32_t *parents, uint32_t a, uint32_t b) {
  for (;;) {
    const uint32_t above_a = parents[a];
    const uint32_t above_b = parents[b];
    if (above_a == above_b) return false;
    const bool a_later = above_a > above_b;
    const uint32_t later = a_later ? a : b;
    b = a_later ? b : a;
    a = a_later ? above_a : above_b;
    parents[later] = a_later ? above_b : above_a;
    if (a == later) return true;
  }
}

typedef struct SetPair {
  uint32_t a, b;
} SetPair;

// Unites each pair, and overwrites `pairs`. Some unions find one set already: for each of those,
// `cycles` gets a member of that set. Returns how many. `cycles` has room for `count`, or is NULL.
//
// Each round takes one step of sets_unite for every unfinished pair, so no branch depends on the
// sets. A step keeps connected whatever the parents and the unfinished pairs connect together.
static inline size_t sets_unite_pairs(uint32_t *parents, SetPair *pairs, size_t count,
                                      uint32_t *cycles) {
  size_t cycle_count = 0;
  while (count > 0) {
    size_t unfinished = 0;
    for (size_t k = 0; k < count; k++) {
      const SetPair pair = pairs[k];
      const uint32_t above_a = parents[pair.a];
      const uint32_t above_b = parents[pair.b];
      const uint32_t high = above_a > above_b ? above_a : above_b;
      const uint32_t low = above_a > above_b ? above_b : above_a;
      const uint32_t later = pair.b ^ ((pair.a ^ pair.b) & -(uint32_t)(above_a > above_b));
      parents[later] = low;
      if (cycles != NULL) cycles[cycle_count] = low;
      cycle_count += high == low;
      pairs[unfinished] = (SetPair){high, low};
      unfinished += (size_t)(high != low) & (size_t)(high != later);
    }
    count = unfinished;
  }
  return cycle_count;
}

// Replaces each parent by the number of its set, from 0 in order of the roots; returns their count.
static inline uint32_t sets_number(uint32_t *parents, size_t count) {
  uint32_t sets = 0;
  for (size_t member = 0; member < count; member++) {
    parents[member] = parents[member] == member ? sets++ : parents[parents[member]];
  }
  return sets;
}
