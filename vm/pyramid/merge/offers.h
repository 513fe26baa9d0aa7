// The priority queue that all nodes of the merge queue share (see merge_queue.h for the terms).
//
// It can hold an offer for each voxel. A heap of that size misses the cache at most of its levels,
// and most offers are replaced before their turn comes. So only the earliest offers are kept in
// order. The others wait unsorted, and when the ordered ones run out, about an eighth of those that
// wait are taken and sorted.
//
// The very first offers are in `front`, where the merge queue can see what to prefetch.
//
// Invariant: no offer in `sorted` or `recent` comes after `limit`, and none in `waiting` before it.
// No offer in `front` comes after one that is elsewhere.
#pragma once

#include "base/vector.h"

typedef struct Offer {
  uint64_t rank; // see offer_rank
  uint64_t ids;
  uint32_t node;
  uint32_t link; // only for prefetching
} Offer;

// A number that orders as the cost does.
static inline uint64_t offer_rank(double cost) {
  uint64_t bits = 0;
  memcpy(&bits, &(double){cost + 0.0}, sizeof bits); // the sum makes one of the two zeros
  return bits >> 63 != 0 ? ~bits : bits | UINT64_C(1) << 63;
}

typedef VECTOR(Offer) OfferList;

enum { FRONT_SIZE = 16 };

// Set the first two fields, and zero the rest.
typedef struct Offers {
  // An offer that does not stand may be dropped at any time.
  bool (*stands)(const void *context, const Offer *offer);
  const void *context;

  OfferList waiting;
  OfferList sorted; // those from `next` on are still to come
  size_t next;
  OfferList recent; // a heap of those that were made since the last sorting
  Offer limit;
  Offer front[FRONT_SIZE]; // a ring, in order
  uint32_t front_start, front_count;
} Offers;

// The offer that has `turns` others before it; `turns` is less than `front_count`.
static inline const Offer *offers_coming(const Offers *offers, uint32_t turns) {
  return &offers->front[(offers->front_start + turns) % FRONT_SIZE];
}

bool offers_push(Offers *offers, Offer offer);

// Takes the first offer, by rank and then by ids. It may no longer stand. Its node is 0 if there is
// none.
bool offers_pop(Offers *offers, Offer *first);

void offers_free(Offers *offers);
