#include "pyramid/merge/merge_queue.h"

#include "base/task.h"

#include <math.h>
#include <stdlib.h>

enum { FEW_LINKS = 8, MANY_TIES = 24 };
static const uint64_t REFUSED = UINT64_MAX;

static bool is_void(const MergeQueue *ranking, const Candidate *candidate) {
  return ranking->links[candidate->link].version != candidate->version;
}

static bool is_lazy(const MergeQueue *ranking) {
  return ranking->ordering.measure == NULL && ranking->ordering.leaf->lazy;
}

bool merge_queue_revive(MergeQueue *ranking, Candidate *candidate) {
  while (is_void(ranking, candidate)) {
    if (!followers_promote(&ranking->followers, candidate)) return false;
  }
  return true;
}

static bool cost(const MergeQueue *ranking, Candidate *candidate) {
  const Pair pair = merge_queue_pair(ranking, candidate->link);
  candidate->ids = pair_key(pair.a->id, pair.b->id);
  return ordering_cost(&ranking->ordering, &pair, &candidate->cost) && task_continues();
}

// Does nothing if the candidate and its followers are all void.
static bool cost_into(MergeQueue *ranking, Candidates *heap, Candidate candidate) {
  return !merge_queue_revive(ranking, &candidate) ||
         (cost(ranking, &candidate) && candidates_push(heap, candidate));
}

bool merge_queue_offer(MergeQueue *ranking, uint32_t link) {
  return cost_into(ranking, &ranking->nodes[ranking->links[link].contact.a].costed,
                   merge_queue_renew(ranking, link));
}

static double floor_of(const MergeQueue *ranking, const Candidate *candidate) {
  const Pair pair = merge_queue_pair(ranking, candidate->link);
  const Node *node = &ranking->nodes[pair.contact->a];
  const Part *parts = ranking->merging->parts;
  const double other = parts[pair.contact->b].mean;
  const double rounding = (fabs(node->centre) + fabs(other)) * 1e-15;
  const double gap = fabs(other - node->centre) - node->reach - rounding;
  return ranking->ordering.measure->floor(ranking->ordering.leaf, &pair, &parts[pair.contact->a],
                                          gap > 0 ? gap : 0);
}

// A link whose floor is above this costs more than `best`, whatever the rounding.
static double floor_limit(const MergeQueue *ranking, uint32_t holder, double best) {
  if (isinf(best)) return best;
  if (is_lazy(ranking)) return nextafter(best, -INFINITY);
  return best + fabs(best) * 1e-12 -
         (ranking->ordering.measure->adds_error ? ranking->merging->parts[holder].error : 0);
}

bool merge_queue_settle(MergeQueue *ranking, uint32_t node) {
  Node *own = &ranking->nodes[node];
  Candidates *costed = &own->costed;
  while (costed->count > 0 && is_void(ranking, &costed->items[0])) {
    if (!cost_into(ranking, costed, candidates_pop(costed))) return false;
  }
  while (own->waiting.count > 0 &&
         (costed->count == 0 ||
          own->waiting.items[0].cost <= floor_limit(ranking, node, costed->items[0].cost))) {
    if (!cost_into(ranking, costed, candidates_pop(&own->waiting))) return false;
  }
  const Candidate best = costed->count > 0 ? costed->items[0] : (Candidate){.ids = REFUSED};
  const Candidate before = own->offered;
  own->offered = best;
  return best.ids == REFUSED ||
         (best.cost == before.cost && best.ids == before.ids && best.link == before.link &&
          best.version == before.version) ||
         candidates_push(&ranking->queue, best);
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

static bool send_to_wait(const MergeQueue *ranking, uint32_t node, double best) {
  Node *own = &ranking->nodes[node];
  const double limit = floor_limit(ranking, node, best);
  size_t kept = 0;
  for (size_t k = 0; k < own->costed.count; k++) {
    Candidate candidate = own->costed.items[k];
    const double least = is_lazy(ranking) ? candidate.cost : floor_of(ranking, &candidate);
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

static bool are_alike(const MergeQueue *ranking, const Candidate *first, const Candidate *second) {
  const Measure *measure = ranking->ordering.measure;
  const Contact *a = &ranking->links[first->link].contact;
  const Contact *b = &ranking->links[second->link].contact;
  const Part *parts = ranking->merging->parts;
  return (!measure->reads_area || a->area == b->area) &&
         (!measure->reads_moments || moments_equal(&parts[a->b].moments, &parts[b->b].moments));
}

// Candidates that are alike have one cost, so sorting brings them close.
static bool group_ties(MergeQueue *ranking, Candidates *costed) {
  qsort(costed->items, costed->count, sizeof(Candidate), compare_candidates);
  size_t leaders = 0;
  for (size_t k = 0, tied = 0; k < costed->count; k++) {
    const Candidate candidate = costed->items[k];
    if (leaders > 0 && costed->items[leaders - 1].cost != candidate.cost) tied = leaders;
    size_t leader = tied + FEW_LINKS < leaders ? leaders - FEW_LINKS : tied;
    while (leader < leaders && !are_alike(ranking, &costed->items[leader], &candidate)) leader++;
    const RegionId id = ranking->merging->parts[ranking->links[candidate.link].contact.b].id;
    if (leader == leaders) {
      costed->items[leaders++] = candidate;
    } else if (!followers_join(&ranking->followers, &costed->items[leader], &candidate, id)) {
      return false;
    }
  }
  costed->count = leaders;
  return true;
}

// The links of a node, and the parts beyond them, lie all over memory. Costing one at a time would
// wait for each, so this asks for those of later candidates.
__attribute__((always_inline)) static inline void
fetch_ahead(const MergeQueue *ranking, const Candidates *candidates, size_t at) {
  enum { AHEAD = 8 };
  if (at + AHEAD + AHEAD >= candidates->count) return;
  const Link *far = &ranking->links[candidates->items[at + AHEAD + AHEAD].link];
  __builtin_prefetch(far);
  __builtin_prefetch(&far->version);
  const Part *part =
      &ranking->merging->parts[ranking->links[candidates->items[at + AHEAD].link].contact.b];
  __builtin_prefetch(part);
  __builtin_prefetch(&part->mean);
}

bool merge_queue_refresh(MergeQueue *ranking, uint32_t node) {
  Node *own = &ranking->nodes[node];
  Candidates *costed = &own->costed;
  const bool built_in = ranking->ordering.measure != NULL;
  if (built_in && !renew_floors(own, ranking->merging->parts[node].mean)) return false;
  size_t kept = 0;
  double best = INFINITY;
  for (size_t k = 0; k < costed->count; k++) {
    fetch_ahead(ranking, costed, k);
    Candidate candidate = costed->items[k];
    if (!merge_queue_revive(ranking, &candidate)) continue;
    if (!cost(ranking, &candidate)) return false;
    if (candidate.cost < best) best = candidate.cost;
    costed->items[kept++] = candidate;
  }
  costed->count = kept;
  if (kept > FEW_LINKS && (built_in || is_lazy(ranking)) && !send_to_wait(ranking, node, best))
    return false;
  if (costed->count > MANY_TIES && built_in && !group_ties(ranking, costed)) return false;
  own->work += costed->count;
  candidates_arrange(costed);
  return merge_queue_settle(ranking, node);
}

bool merge_queue_best(MergeQueue *ranking, Candidate *best) {
  while (ranking->queue.count > 0) {
    *best = candidates_pop(&ranking->queue);
    if (is_void(ranking, best)) continue;
    const Candidate *offered = &ranking->nodes[ranking->links[best->link].contact.a].offered;
    if (offered->link == best->link && offered->ids == best->ids && offered->cost == best->cost)
      return true;
  }
  return false;
}

bool merge_queue_refuse(MergeQueue *ranking, uint32_t node, bool lasting) {
  Node *own = &ranking->nodes[node];
  Candidate next = candidates_pop(&own->costed);
  const Candidate refused = {INFINITY, REFUSED, next.link, next.version, 0};
  ranking->links[refused.link].parked = lasting;
  return (lasting ? VECTOR_PUSH(&own->parked, refused.link)
                  : candidates_push(&own->costed, refused)) &&
         (!followers_promote(&ranking->followers, &next) ||
          cost_into(ranking, &own->costed, next)) &&
         merge_queue_settle(ranking, node);
}

void node_free(Node *node) {
  VECTOR_FREE(&node->costed);
  VECTOR_FREE(&node->waiting);
  VECTOR_FREE(&node->foreign);
  VECTOR_FREE(&node->parked);
  node->offered.ids = REFUSED;
}
