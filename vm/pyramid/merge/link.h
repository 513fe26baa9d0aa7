// A link of the merge queue (see merge_queue.h): the contact of two adjacent parts.
#pragma once

#include "pyramid/merge/merging.h"

typedef struct Link {
  Contact contact;       // `a` is the node that holds the link, or 0 once the link is dropped
  uint32_t version : 31; // rises to make the link's candidates stale
  bool parked : 1;
} Link;

static inline Pair link_pair(Merging *merging, const Link *links, uint32_t link) {
  const Contact *contact = &links[link].contact;
  const Part *a = &merging->parts[contact->a];
  const Part *b = &merging->parts[contact->b];
  return (Pair){a->id < b->id ? a : b, a->id < b->id ? b : a, contact, link, merging};
}
