#include "pyramid/merge/merge_queue.h"

#include "base/task.h"

#include <math.h>
#include <stdlib.h>

enum { FEW_LINKS = 8, MANY_TIES = 24 };
static const uint64_t REFUSED = UINT64_MAX;

static bool is_void(const MergeQueue *queue, const Candidate *candidate) {
  return queue->links[candidate->link].version != candidate->version;
}

static bool is_lazy(const MergeQueue *queue) {
  return queue->ordering.builtin == NULL && queue->ordering.leaf->lazy;
}

bool merge_queue_revive(MergeQueue *queue, Candidate *candidate) {
  while (is_void(queue, candidate)) {
    if (!followers_promote(&queue->followers, candidate)) return false;
  }
  return true;
}

static bool cost(const MergeQueue *queue, Candidate *candidate) {
  const Pair pair = merge_queue_pair(queue, candidate->link);
  candidate->ids = pair_key(pair.a->id, pair.b->id);
  return ordering_cost(&queue->ordering, &pair, &candidate->cost) && task_continues();
}

// Does nothing if the candidate and its followers are all void.
static bool cost_into(MergeQueue *queue, Candidates *heap, Candidate candidate) {
  return !merge_queue_revive(queue, &candidate) ||
         (cost(queue, &candidate) && candidates_push(heap, candidate));
}

bool merge_queue_offer(MergeQueue *queue, uint32_t link) {
  return cost_into(queue, &queue->nodes[queue->links[link].contact.a].costed,
                   merge_queue_renew(queue, link));
}

static double floor_of(const MergeQueue *queue, const Candidate *candidate) {
  const BuiltinCriterion *builtin = queue->ordering.builtin;
  if (!builtin->reads_moments) return candidate->cost;
  if (builtin->lower_bound == NULL) return -INFINITY;
  const Pair pair = merge_queue_pair(queue, candidate->link);
  const Node *node = &queue->nodes[pair.contact->a];
  const Part *parts = queue->merging->parts;
  const double other = parts[pair.contact->b].mean;
  const double rounding = (fabs(node->centre) + fabs(other)) * 1e-15;
  const double gap = fabs(other - node->centre) - node->reach - rounding;
  return builtin->lower_bound(queue->ordering.leaf, &pair, &parts[pair.contact->a],
                              gap > 0 ? gap : 0);
}

// A link whose floor is above this costs more than `best`, whatever the rounding.
static double floor_limit(const MergeQueue *queue, uint32_t holder, double best) {
  if (isinf(best)) return best;
  if (is_lazy(queue)) return nextafter(best, -INFINITY);
  return best + fabs(best) * 1e-12 -
         (queue->ordering.builtin->adds_error ? queue->merging->parts[holder].error : 0);
}

bool merge_queue_settle(MergeQueue *queue, uint32_t node) {
  Node *own = &queue->nodes[node];
  Candidates *costed = &own->costed;
  while (costed->count > 0 && is_void(queue, &costed->items[0])) {
    if (!cost_into(queue, costed, candidates_pop(costed))) return false;
  }
  while (own->waiting.count > 0 &&
         (costed->count == 0 ||
          own->waiting.items[0].cost <= floor_limit(queue, node, costed->items[0].cost))) {
    if (!cost_into(queue, costed, candidates_pop(&own->waiting))) return false;
  }
  const Candidate best = costed->count > 0 ? costed->items[0] : (Candidate){.ids = REFUSED};
  const Candidate before = own->offered;
  own->offered = best;
  return best.ids == REFUSED ||
         (best.cost == before.cost && best.ids == before.ids && best.link == before.link &&
          best.version == before.version) ||
         candidates_push(&queue->offers, best);
}

// Ends the wait of all links if the mean has left its reach, or if the floors have become so weak
// that setting them again is cheaper. The reach adapts to balance the two.
static bool renew_floors(Node *node, double mean) {
  const uint64_t held = node->costed.count + node->waiting.count;
  const double drift = fabs(mean - node->centre);
  const bool weak = node->work > 4 * held;
  if (drift <= node->reach && !weak) return true;
  if (weak) {
    node->reach /= 4;
  } else if (node->work < held) {
    node->reach = 2 * drift;
  }
  if (held <= FEW_LINKS) node->reach = 0;
  node->centre = mean;
  node->work = 0;
  if (!VECTOR_RESERVE(&node->costed, node->waiting.count)) return false;
  for (size_t k = 0; k < node->waiting.count; k++)
    node->costed.items[node->costed.count++] = node->waiting.items[k];
  node->waiting.count = 0;
  return true;
}

static bool send_to_wait(const MergeQueue *queue, uint32_t node, double best) {
  Node *own = &queue->nodes[node];
  const double limit = floor_limit(queue, node, best);
  size_t kept = 0;
  for (size_t k = 0; k < own->costed.count; k++) {
    Candidate candidate = own->costed.items[k];
    const double least = is_lazy(queue) ? candidate.cost : floor_of(queue, &candidate);
    if (least > limit) {
      candidate.cost = least;
      if (!candidates_push(&own->waiting, candidate)) return false;
    } else {
      own->costed.items[kept++] = candidate;
    }
  }
  own->costed.count = kept;
  return true;
}

static int compare_candidates(const void *a, const void *b) {
  return candidate_before(b, a) - candidate_before(a, b);
}

static bool are_alike(const MergeQueue *queue, const Candidate *first, const Candidate *second) {
  const BuiltinCriterion *builtin = queue->ordering.builtin;
  const Contact *a = &queue->links[first->link].contact;
  const Contact *b = &queue->links[second->link].contact;
  const Part *parts = queue->merging->parts;
  return (!builtin->reads_area || a->area == b->area) &&
         (!builtin->reads_moments || moments_equal(&parts[a->b].moments, &parts[b->b].moments));
}

// Candidates that are alike have one cost, so sorting brings them close.
static bool group_ties(MergeQueue *queue, Candidates *costed) {
  qsort(costed->items, costed->count, sizeof(Candidate), compare_candidates);
  size_t leaders = 0;
  for (size_t k = 0, tied = 0; k < costed->count; k++) {
    const Candidate candidate = costed->items[k];
    if (leaders > 0 && costed->items[leaders - 1].cost != candidate.cost) tied = leaders;
    size_t leader = tied + FEW_LINKS < leaders ? leaders - FEW_LINKS : tied;
    while (leader < leaders && !are_alike(queue, &costed->items[leader], &candidate)) leader++;
    const RegionId id = queue->merging->parts[queue->links[candidate.link].contact.b].id;
    if (leader == leaders) {
      costed->items[leaders++] = candidate;
    } else if (!followers_join(&queue->followers, &costed->items[leader], &candidate, id)) {
      return false;
    }
  }
  costed->count = leaders;
  return true;
}

// The links of a node, and the parts beyond them, lie all over memory. Costing one at a time would
// wait for each, so this asks for those of later candidates.
__attribute__((always_inline)) static inline void
fetch_ahead(const MergeQueue *queue, const Candidates *candidates, size_t at) {
  enum { AHEAD = 8 };
  if (at + AHEAD + AHEAD >= candidates->count) return;
  const Link *far = &queue->links[candidates->items[at + AHEAD + AHEAD].link];
  __builtin_prefetch(far);
  __builtin_prefetch(&far->version);
  const Part *part =
      &queue->merging->parts[queue->links[candidates->items[at + AHEAD].link].contact.b];
  __builtin_prefetch(part);
  __builtin_prefetch(&part->mean);
}

bool merge_queue_refresh(MergeQueue *queue, uint32_t node) {
  Node *own = &queue->nodes[node];
  Candidates *costed = &own->costed;
  const bool built_in = queue->ordering.builtin != NULL;
  if (built_in && !renew_floors(own, queue->merging->parts[node].mean)) return false;
  size_t kept = 0;
  double best = INFINITY;
  for (size_t k = 0; k < costed->count; k++) {
    fetch_ahead(queue, costed, k);
    Candidate candidate = costed->items[k];
    if (!merge_queue_revive(queue, &candidate)) continue;
    if (!cost(queue, &candidate)) return false;
    if (candidate.cost < best) best = candidate.cost;
    costed->items[kept++] = candidate;
  }
  costed->count = kept;
  if (kept > FEW_LINKS && (built_in || is_lazy(queue)) && !send_to_wait(queue, node, best))
    return false;
  if (costed->count > MANY_TIES && built_in && !group_ties(queue, costed)) return false;
  own->work += costed->count;
  candidates_arrange(costed);
  return merge_queue_settle(queue, node);
}

bool merge_queue_best(MergeQueue *queue, Candidate *best) {
  while (queue->offers.count > 0) {
    *best = candidates_pop(&queue->offers);
    if (is_void(queue, best)) continue;
    const Candidate *offered = &queue->nodes[queue->links[best->link].contact.a].offered;
    if (offered->link == best->link && offered->ids == best->ids && offered->cost == best->cost)
      return true;
  }
  return false;
}

bool merge_queue_refuse(MergeQueue *queue, uint32_t node, bool lasting) {
  Node *own = &queue->nodes[node];
  Candidate next = candidates_pop(&own->costed);
  const Candidate refused = {INFINITY, REFUSED, next.link, next.version, 0};
  queue->links[refused.link].parked = lasting;
  return (lasting ? VECTOR_PUSH(&own->parked, refused.link)
                  : candidates_push(&own->costed, refused)) &&
         (!followers_promote(&queue->followers, &next) || cost_into(queue, &own->costed, next)) &&
         merge_queue_settle(queue, node);
}

void node_free(Node *node) {
  VECTOR_FREE(&node->costed);
  VECTOR_FREE(&node->waiting);
  VECTOR_FREE(&node->foreign);
  VECTOR_FREE(&node->parked);
  node->offered.ids = REFUSED;
}
