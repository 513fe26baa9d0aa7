// Keeps the cheapest pair at hand, also when a region has a million neighbours.
//
// Each link between two regions is held by the one with more links, and only a region's best link
// enters the common queue. When a region changes, it must cost its own links again. But a large
// region changes little, so it lets most of them wait under a lower bound on their cost, which
// holds while its mean stays within a reach. Only those near the front are costed each time.
#pragma once

#include "pyramid/merge/candidates.h"
#include "pyramid/merge/criterion.h"

typedef struct Link {
  Contact contact; // between two nodes, of which `a` holds it; that is zero once it is gone
  uint32_t version;
  bool parked; // after a lasting refusal, it is no candidate
} Link;

// The place of a part.
typedef struct Node {
  Candidates costed;        // a refused link sinks to the bottom until one of its ends changes
  Candidates waiting;       // by the floor of their cost
  VECTOR(uint32_t) foreign; // its links that others hold
  VECTOR(uint32_t) parked;  // some may have been woken since
  uint32_t degree;
  Candidate offered;    // to the common queue
  double centre, reach; // of the means for which the floors hold
  uint64_t work;        // links costed since the floors were set
} Node;

typedef struct MergeQueue {
  Merging *merging;
  Ordering ordering;
  Node *nodes;
  Link *links; // at the places of the contacts
  Followers followers;
  Candidates offers;
} MergeQueue;

static inline Pair merge_queue_pair(const MergeQueue *queue, uint32_t link) {
  const Contact *contact = &queue->links[link].contact;
  const Part *a = &queue->merging->parts[contact->a];
  const Part *b = &queue->merging->parts[contact->b];
  return (Pair){a->id < b->id ? a : b, a->id < b->id ? b : a, contact, link, queue->merging};
}

// A new candidate for the link, which voids any other.
static inline Candidate merge_queue_renew(const MergeQueue *queue, uint32_t link) {
  queue->links[link].parked = false;
  return (Candidate){.link = link, .version = ++queue->links[link].version};
}

// Passes over void candidates to their followers. False if none is left.
bool merge_queue_revive(MergeQueue *queue, Candidate *candidate);

// Gives a link to its holder, which has not changed.
bool merge_queue_offer(MergeQueue *queue, uint32_t link);

// Makes sure of the node's best link after others have changed, and offers it to the queue.
bool merge_queue_settle(MergeQueue *queue, uint32_t node);

// The same after the node itself has changed. Its `costed` may be in any order.
bool merge_queue_refresh(MergeQueue *queue, uint32_t node);

// Takes the cheapest link from the queue. False if there is none.
bool merge_queue_best(MergeQueue *queue, Candidate *best);

// Sets the best link of a node aside.
bool merge_queue_refuse(MergeQueue *queue, uint32_t node, bool lasting);

void node_free(Node *node);
