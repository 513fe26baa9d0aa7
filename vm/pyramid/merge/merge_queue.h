// The merge queue finds the cheapest pair of adjacent regions, merge after merge.
//
// Section 3.2 of the pyramid paper (see pyramid/pyramid.h), under "Marking faces to remove", judges
// each adjacent pair once. Best-first merging repeats that step after every merge, and this queue,
// which is brin's own, makes the repetition cheap. The difficulty is that a merge changes the cost
// of every pair that the union is in. Real images have a few regions with tens of thousands of
// neighbours, and to cost all of those again at each merge takes quadratic time.
//
// A node is a region, and a link joins two adjacent nodes. Each link is held by one of its nodes:
// the one that had more links when the two were last compared. To the other node it is foreign. A
// node keeps the links that it holds in heaps of its own, and offers only the cheapest to the heap
// that all nodes share.
//
//       b   c       A holds its links to b, c and d. If b grows, it costs its one
//        \ /        foreign link again. If A grows, it costs again only the links
//     d - A         in its `costed` heap, and leaves those in `deferred` alone.
//
// A large region changes little in a merge. So a node defers each link whose cost is sure to stay
// above that of its cheapest link, and keeps only a lower bound on that cost. The bounds hold while
// the node's mean stays within `radius` of `centre`. When the mean leaves that interval, the node
// costs all its links again. Links that are tied for good are costed as one: see candidates.h.
//
// Those bounds are for the built-in costs. For a script's cost that has a formula, a node puts its
// links in trees instead, and finds the cheapest by interval arithmetic: see link_trees.h.
//
// A link that the criterion refuses sinks to the bottom of `costed` until one of its nodes changes.
// After a lasting refusal (see criterion.h) the link is parked instead: it is in no heap, and is
// not costed again each time that its holder grows. Nor is a link that a formula refuses: see
// blocked_links.h.
//
// Invariant, between merges: of the links that a node holds and that are neither refused nor
// parked, the cheapest is on top of `costed` with its true cost, and is in `offers`. So the order
// of the merges is exactly that of costing every pair afresh, as tests/pyramid/test_merging.c
// checks. Any other cost of a script has no lower bound, and is deferred only if it is declared
// lazy: its last value then serves as the bound.
#pragma once

#include "pyramid/merge/blocked_links.h"

// Has the same index as its region in Merging.parts.
typedef struct Node {
  Candidates costed;        // by cost
  Candidates deferred;      // by a lower bound on the cost
  VECTOR(uint32_t) foreign; // its links that other nodes hold; some may have been dropped
  VECTOR(uint32_t) parked;  // links that it has parked; some may be back in a heap
  LinkTrees *trees;         // NULL, or links that it holds and that are in no heap
  BlockedLinks *blocked;    // NULL, or links that it holds and that the gate refuses
  uint32_t degree;          // its links, held or foreign
  Candidate offered;        // its latest offer; any other of its entries in `offers` is ignored
  double centre, radius;    // of the interval of means for which the lower bounds hold
  uint64_t work;            // links costed since that interval was chosen
} Node;

typedef struct MergeQueue {
  Merging *merging;
  Ordering ordering;
  Node *nodes;
  Link *links; // by the index of the contact in the segmentation
  Followers followers;
  LinkSearch search;
  Gate gate;
  Candidates offers; // the cheapest link of each node
} MergeQueue;

static inline Pair merge_queue_pair(const MergeQueue *queue, uint32_t link) {
  return link_pair(queue->merging, queue->links, link);
}

// Makes a new candidate for a link, without a cost yet. Its earlier candidates become stale.
static inline Candidate merge_queue_renew(const MergeQueue *queue, uint32_t link) {
  queue->links[link].parked = false;
  return (Candidate){.link = link, .version = ++queue->links[link].version};
}

// Prepares `search` and `gate`, where the criterion has formulas for them.
bool merge_queue_start_searches(MergeQueue *queue, const Criterion *criterion);

// Replaces a stale candidate by its first follower that is not stale. False if there is none.
bool merge_queue_skip_stale(MergeQueue *queue, Candidate *candidate);

// Costs a link again for its holder, after the other node has changed.
bool merge_queue_recost_link(MergeQueue *queue, uint32_t link);

// Restores the invariant for a node whose links have changed, but whose own region has not.
bool merge_queue_offer_best(MergeQueue *queue, uint32_t node);

// Restores the invariant for a node whose region has changed. Its `costed` need not be a heap.
bool merge_queue_recost_node(MergeQueue *queue, uint32_t node);

// Takes the cheapest link of all from `offers`. False if there is none.
bool merge_queue_pop(MergeQueue *queue, Candidate *best);

// Records that the criterion refused the node's cheapest link, and offers its next.
bool merge_queue_refuse(MergeQueue *queue, uint32_t node, bool lasting);

void merge_queue_free_node(Node *node);
