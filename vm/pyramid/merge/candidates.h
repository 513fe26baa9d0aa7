// The heaps of the merge queue (see merge_queue.h for its terms).
//
// A candidate is a heap's entry for a link. A heap gives the least cost first, and among equal
// costs the lowest region ids. No entry is ever searched for or taken from the middle: the link's
// version rises instead, which makes the entry stale, and a stale entry is dropped when it is met.
#pragma once

#include "base/vector.h"

typedef struct Candidate {
  double cost;
  uint64_t ids; // pair_key of the ids of the two regions
  uint32_t link;
  uint32_t version;   // that the link had when this candidate was made
  uint32_t followers; // the root of its heap of followers, or 0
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

static inline void candidates_raise(Candidates *heap, size_t at, Candidate candidate) {
  for (; at > 0 && candidate_before(&candidate, &heap->items[(at - 1) / 2]); at = (at - 1) / 2) {
    heap->items[at] = heap->items[(at - 1) / 2];
  }
  heap->items[at] = candidate;
}

static inline bool candidates_push(Candidates *heap, Candidate candidate) {
  if (!VECTOR_RESERVE(heap, 1)) return false;
  candidates_raise(heap, heap->count++, candidate);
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

// In a noisy image, a large region has thousands of neighbours with equal moments, whose costs stay
// tied however the region grows. Of such links only the one to the lowest id, the leader, is a
// candidate. The others are its followers: they are kept in a skew heap by id, and are not costed.
typedef struct Follower {
  uint32_t link, version, id;
  uint32_t children[2];
} Follower;

typedef struct Followers {
  VECTOR(Follower) pool; // entry 0 is not used
  uint32_t unused;       // the first free entry; children[0] leads to the next
} Followers;

// Makes `other`, and its own followers, follow `leader`. `id` is the region at the far end of
// `other` from its holder.
bool followers_join(Followers *followers, Candidate *leader, const Candidate *other, uint32_t id);

// Replaces a candidate by its first follower, but does not set the cost or the ids. False if the
// candidate has no follower.
bool followers_promote(Followers *followers, Candidate *candidate);
