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
// node keeps the links that it holds in heaps of its own, and offers only the cheapest to the queue
// that all nodes share (offers.h).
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
// With several channels, `centre` has a number for each, and the interval is a ball.
//
// Those bounds are for the built-in costs. For a script's cost that has a formula, a node puts its
// links in trees instead, and finds the cheapest by interval arithmetic: see link_trees.h.
//
// A link that the criterion refuses sinks to the bottom of `costed` until one of its nodes changes.
// After a lasting refusal (see criterion.h) the link is parked instead: it is in no heap, and is
// not costed again each time that its holder grows. Nor is a link that a formula refuses: see
// blocked_links.h.
//
// Most regions are small, and heaps would take more time and memory than they save. So a node is
// *plain* until it has many links, or one is refused. A plain node has only a list of its links,
// and stores no cost but that of its offer. If the offered link becomes dearer or goes, the offer
// stays in the queue as a lower bound, and the node looks at its links again when that comes first.
// No node is plain if a script could tell that a cost is computed twice.
//
// Invariant, between merges: of the links that a node holds and that are neither refused nor
// parked, none comes before the node's offer. An offer that is not stale has its true cost, and is
// on top of `costed` unless the node is plain. So the order of the merges is exactly that of
// costing every pair afresh, as tests/pyramid/test_merging.c checks. Any other cost of a script has
// no lower bound, and is deferred only if it is declared lazy: its last value then serves as the
// bound.
#pragma once

#include "pyramid/merge/blocked_links.h"
#include "pyramid/merge/offers.h"

// The links that a node holds, unless it is plain.
typedef struct Held {
  Candidates costed;       // by cost
  size_t appended;         // how many at the end of `costed` are not yet in the order of the heap
  Candidates deferred;     // by a lower bound on the cost
  VECTOR(uint32_t) parked; // links that it has parked; some may be back in a heap
  LinkTrees *trees;        // NULL, or links that it holds and that are in no heap
  BlockedLinks *blocked;   // NULL, or links that it holds and that the gate refuses
  uint64_t work;           // links costed since the interval was chosen
  double radius, centre[]; // of the interval of means for which the lower bounds hold
} Held;

typedef struct MergeQueue {
  Merging *merging;
  Ordering ordering;
  Link *links;      // by the index of the contact in the segmentation
  void *link_block; // the memory of `links`
  bool by_growth;   // the cost is moments_growth of the two parts
  Followers followers;
  LinkSearch search;
  Gate gate;
  Offers offers; // the cheapest link of each node
} MergeQueue;

static inline Node *node_at(const MergeQueue *queue, uint32_t index) {
  return &queue->merging->parts[index].node;
}

static inline Pair merge_queue_pair(const MergeQueue *queue, uint32_t link) {
  return link_pair(queue->merging, queue->links, link);
}

// The node at the far end of a link that node `index` lists, or 0 if the link was dropped.
static inline uint32_t far_node(const MergeQueue *queue, uint32_t link, uint32_t index) {
  const Contact *ends = &queue->links[link].contact;
  return (ends->a ^ ends->b ^ index) * (ends->a != 0);
}

// Makes a new candidate for a link, without a cost yet. Its earlier candidates become stale.
static inline Candidate merge_queue_renew(const MergeQueue *queue, uint32_t link) {
  Link *renewed = &queue->links[link];
  renewed->version++;
  renewed->parked = false;
  return (Candidate){.link = link, .version = renewed->version};
}

// Starts a queue whose first two fields are set, and the rest zero. Its links are still zeroed, and
// its nodes list them. On failure, merge_queue_free still applies.
bool merge_queue_init(MergeQueue *queue, const Criterion *criterion);
void merge_queue_free(MergeQueue *queue);

// Gives the node a list of its own, with room for `extra` more links.
bool node_reserve(Node *node, uint32_t extra);

// Tells a node that it now holds a link, or that a link which it holds has changed. A plain node
// must list the link already. merge_queue_recost_node must follow.
static inline bool merge_queue_hold(const MergeQueue *queue, const Node *node, uint32_t link) {
  const Candidate candidate = merge_queue_renew(queue, link);
  return node->held == NULL || VECTOR_PUSH(&node->held->costed, candidate);
}

// Replaces a stale candidate by its first follower that is not stale. False if there is none.
bool merge_queue_skip_stale(MergeQueue *queue, Candidate *candidate);

// Costs a link again for its holder, after the other node has changed, and restores the invariant.
bool merge_queue_recost_link(MergeQueue *queue, uint32_t link);

// Restores the invariant for a node whose links have changed, but whose own region has not.
bool merge_queue_offer_best(MergeQueue *queue, uint32_t node);

// Restores the invariant for a node whose region has changed. Its `costed` need not be a heap.
bool merge_queue_recost_node(MergeQueue *queue, uint32_t node);

// Takes the cheapest link of all from `offers`. Its `ids` are 0 if there is none.
bool merge_queue_pop(MergeQueue *queue, Candidate *best);

// Records that the criterion refused the node's cheapest link, and offers its next.
bool merge_queue_refuse(MergeQueue *queue, uint32_t node, bool lasting);

void merge_queue_free_node(Node *node);
