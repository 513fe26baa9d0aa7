// Pairs that might merge, in a binary heap: the least cost first, then the lowest ids.
#pragma once

#include "base/vector.h"

typedef struct Candidate {
  double cost;
  uint64_t ids; // pair_key of the two
  uint32_t link;
  uint32_t version;   // of the link; a candidate of an older one is void
  uint32_t followers; // see Followers
} Candidate;

typedef VECTOR(Candidate) Candidates;

static inline bool candidate_before(const Candidate *a, const Candidate *b) {
  return a->cost < b->cost || (a->cost == b->cost && a->ids < b->ids);
}

static inline void candidates_sink(Candidates *heap, size_t at, Candidate candidate) {
  for (size_t child = 2 * at + 1; child < heap->count; at = child, child = 2 * at + 1) {
    child +=
        child + 1 < heap->count && candidate_before(&heap->items[child + 1], &heap->items[child]);
    if (!candidate_before(&heap->items[child], &candidate)) break;
    heap->items[at] = heap->items[child];
  }
  heap->items[at] = candidate;
}

static inline bool candidates_push(Candidates *heap, Candidate candidate) {
  if (!VECTOR_RESERVE(heap, 1)) return false;
  size_t at = heap->count++;
  for (; at > 0 && candidate_before(&candidate, &heap->items[(at - 1) / 2]); at = (at - 1) / 2) {
    heap->items[at] = heap->items[(at - 1) / 2];
  }
  heap->items[at] = candidate;
  return true;
}

static inline Candidate candidates_pop(Candidates *heap) {
  const Candidate first = heap->items[0];
  heap->count--;
  candidates_sink(heap, 0, heap->items[heap->count]);
  return first;
}

// Makes a heap of items in any order.
static inline void candidates_arrange(Candidates *heap) {
  for (size_t at = heap->count / 2; at-- > 0;) candidates_sink(heap, at, heap->items[at]);
}

// Noise gives a large region thousands of neighbours that are alike, and so tie for ever. Only the
// one with the lowest id is a candidate. The others follow it, in a skew heap by their ids.
typedef struct Follower {
  uint32_t link, version, id;
  uint32_t children[2];
} Follower;

typedef struct Followers {
  VECTOR(Follower) pool; // from 1
  uint32_t unused;       // a list through the first child
} Followers;

// `other` follows `leader` from now on, and so do its own followers. `id` is its neighbour's.
bool followers_join(Followers *followers, Candidate *leader, const Candidate *other, uint32_t id);

// Replaces a candidate by its first follower, whose cost and ids are not set. False if it has none.
bool followers_promote(Followers *followers, Candidate *candidate);
