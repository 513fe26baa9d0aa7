#include "pyramid/merge/merge_queue.h"

#include "base/task.h"

#include <math.h>
#include <stdlib.h>

// A node defers links only if it has more than FEW_LINKS in `costed`, and looks for ties only if
// more than MANY_TIES are left there.
enum { FEW_LINKS = 8, MANY_TIES = 24 };

// A node with more links than this is not plain.
enum { MOST_PLAIN_LINKS = 128 };

// In place of the `ids` of a candidate, so that a refused link comes after all others.
static const uint64_t REFUSED = UINT64_MAX;

static bool is_stale(const MergeQueue *queue, const Candidate *candidate) {
  return queue->links[candidate->link].version != candidate->version;
}

static bool is_lazy(const MergeQueue *queue) {
  return queue->ordering.builtin == NULL && queue->ordering.leaf->lazy;
}

bool merge_queue_skip_stale(MergeQueue *queue, Candidate *candidate) {
  while (is_stale(queue, candidate)) {
    if (!followers_promote(&queue->followers, candidate)) return false;
  }
  return true;
}

static bool call_cost(const MergeQueue *queue, uint32_t link, double *cost) {
  const Pair pair = merge_queue_pair(queue, link);
  return ordering_cost(&queue->ordering, &pair, cost) && task_continues();
}

// Sets the cost and the ids of a candidate.
__attribute__((always_inline)) static inline bool cost(const MergeQueue *queue,
                                                       Candidate *candidate) {
  const Contact *ends = &queue->links[candidate->link].contact;
  const Part *a = &queue->merging->parts[ends->a];
  const Part *b = &queue->merging->parts[ends->b];
  candidate->ids = pair_key(a->id, b->id);
  if (queue->by_growth) {
    candidate->cost = moments_growth(&a->moments, &b->moments);
    return true;
  }
  double value = 0;
  const bool ok = call_cost(queue, candidate->link, &value);
  candidate->cost = value;
  return ok;
}

// Costs a candidate and pushes it on the heap, unless it and its followers are all stale.
static bool cost_into(MergeQueue *queue, Candidates *heap, Candidate candidate) {
  return !merge_queue_skip_stale(queue, &candidate) ||
         (cost(queue, &candidate) && candidates_push(heap, candidate));
}

static bool stands(const void *context, const Offer *offer) {
  const Node *node = node_at(context, offer->node);
  return node->ids == offer->ids && offer_rank(node->cost) == offer->rank;
}

// Makes the candidate the node's offer. A refused one withdraws the offer.
static inline bool offer(MergeQueue *queue, uint32_t index, const Candidate *best) {
  Node *node = node_at(queue, index);
  const Offer entry = {offer_rank(best->cost), best->ids, index, best->link};
  const bool queued = stands(queue, &entry);
  node->cost = best->cost;
  node->ids = best->ids == REFUSED ? 0 : best->ids;
  node->link = best->link;
  node->version = best->version;
  return queued || node->ids == 0 || offers_push(&queue->offers, entry);
}

bool merge_queue_recost_link(MergeQueue *queue, uint32_t link) {
  const uint32_t holder = queue->links[link].contact.a;
  const Node *node = node_at(queue, holder);
  Candidate candidate = merge_queue_renew(queue, link);
  if (!cost(queue, &candidate)) return false;
  const Candidate offered = {.cost = node->cost, .ids = node->ids};
  const bool stays = node->ids != 0 && candidate_before(&offered, &candidate);
  if (node->held == NULL) return stays || offer(queue, holder, &candidate);
  node->held->appended++;
  return VECTOR_PUSH(&node->held->costed, candidate) &&
         ((stays && queue->ordering.builtin != NULL) || merge_queue_offer_best(queue, holder));
}

static bool recost_plain(MergeQueue *queue, uint32_t index) {
  const Node *node = node_at(queue, index);
  uint32_t held[MOST_PLAIN_LINKS];
  uint32_t count = 0;
  // Without a branch, the links and their regions are all fetched at once.
  for (uint32_t k = 0; k < node->count; k++) {
    const Contact *ends = &queue->links[node->links[k]].contact;
    const bool holds = ends->a == index;
    part_prefetch(&queue->merging->parts[(size_t)ends->b * holds]);
    held[count] = node->links[k];
    count += holds;
  }
  // Which link is the cheapest cannot be predicted, so it is chosen without a branch too.
  double costs[MOST_PLAIN_LINKS];
  Uint128 least = (Uint128)offer_rank(INFINITY) << 64 | REFUSED;
  uint32_t at = count;
  for (uint32_t k = 0; k < count; k++) {
    Candidate candidate = {.link = held[k]};
    if (!cost(queue, &candidate)) return false;
    if (isnan(candidate.cost)) continue;
    costs[k] = candidate.cost;
    const Uint128 key = (Uint128)offer_rank(candidate.cost) << 64 | candidate.ids;
    at = key < least ? k : at;
    least = key < least ? key : least;
  }
  if (at == count) return offer(queue, index, &(Candidate){.cost = INFINITY, .ids = REFUSED});
  const Link *link = &queue->links[held[at]];
  // If the pair is the next to merge, it is too late for fetch_offers.
  const Offers *offers = &queue->offers;
  if (offers->front_count > 0 && least >> 64 <= offers_coming(offers, 0)->rank)
    __builtin_prefetch(node_at(queue, link->contact.b)->links);
  return offer(queue, index, &(Candidate){costs[at], (uint64_t)least, held[at], link->version, 0});
}

bool node_reserve(Node *node, uint32_t extra) {
  const uint64_t needed = (uint64_t)node->count + extra;
  if (node->capacity > 0 && needed <= node->capacity) return true;
  // An allocation comes in steps of 16 bytes, less 8.
  const uint64_t wanted = (needed + needed / 2 + 1) / 4 * 4 + 2;
  const uint32_t capacity = wanted < UINT32_MAX ? (uint32_t)wanted : UINT32_MAX;
  uint32_t *links = memory_new(capacity, sizeof *links);
  if (links == NULL) return false;
  memcpy(links, node->links, node->count * sizeof *links);
  if (node->capacity > 0) memory_free(node->links);
  node->links = links;
  node->capacity = capacity;
  return true;
}

static void centre_interval(const Merging *merging, Held *held, const Part *part) {
  held->centre[0] = part->mean;
  if (merging->channel_count == 1) return;
  const Channels channels = part_channels(merging, part);
  for (size_t k = 0; k < channels.count; k++)
    held->centre[k] = moments_mean(channel_moments(&channels, k));
}

// How far the mean of a part is from the centre of an interval, and the most that this is wrong by.
static inline double from_centre(const Merging *merging, const Held *held, const Part *part,
                                 double *rounding) {
  if (merging->channel_count > 1) {
    const Channels channels = part_channels(merging, part);
    return channels_distance(&channels, held->centre, rounding);
  }
  *rounding = (fabs(held->centre[0]) + fabs(part->mean)) * 1e-15;
  return fabs(part->mean - held->centre[0]);
}

// Moves the links that a plain node holds from its list to `costed`, without their costs.
static bool stop_being_plain(MergeQueue *queue, uint32_t index) {
  Node *node = node_at(queue, index);
  node->held = memory_zeroed(1, sizeof(Held) + queue->merging->channel_count * sizeof(double));
  if (node->held == NULL || !node_reserve(node, 0)) return false;
  centre_interval(queue->merging, node->held, &queue->merging->parts[index]);
  uint32_t kept = 0;
  for (uint32_t k = 0; k < node->count; k++) {
    const uint32_t link = node->links[k];
    const uint32_t holder = queue->links[link].contact.a;
    if (holder == index && !merge_queue_hold(queue, node, link)) return false;
    if (holder != index && holder != 0) node->links[kept++] = link;
  }
  node->count = kept;
  return true;
}

// The least that a link, just costed, can cost while the mean of its holder stays in its interval.
static double lower_bound_of(const MergeQueue *queue, const Candidate *candidate) {
  const BuiltinCriterion *builtin = queue->ordering.builtin;
  if (!builtin->reads_moments) return candidate->cost;
  if (builtin->lower_bound == NULL) return -INFINITY;
  const Pair pair = merge_queue_pair(queue, candidate->link);
  const Held *node = node_at(queue, pair.contact->a)->held;
  const Part *parts = queue->merging->parts;
  double rounding = 0;
  const double distance = from_centre(queue->merging, node, &parts[pair.contact->b], &rounding);
  const double gap = distance - node->radius - rounding;
  return builtin->lower_bound(queue->ordering.leaf, &pair, &parts[pair.contact->a],
                              gap > 0 ? gap : 0);
}

// A link whose lower bound is above this limit may stay deferred: it costs more than `best`,
// whatever the rounding. A lazy cost may also stay deferred when it ties with `best`.
static double deferral_limit(const MergeQueue *queue, uint32_t holder, double best) {
  if (isinf(best)) return best;
  if (queue->ordering.builtin == NULL) return nextafter(best, -INFINITY);
  return best + fabs(best) * 1e-12 -
         (queue->ordering.builtin != NULL && queue->ordering.builtin->adds_error
              ? queue->merging->parts[holder].error
              : 0);
}

// Moves the candidates that were appended to `costed` to their places in the heap.
static void arrange_appended(Held *held) {
  Candidates *costed = &held->costed;
  for (; held->appended > 0; held->appended--) {
    const size_t at = costed->count - held->appended;
    candidates_raise(costed, at, costed->items[at]);
  }
}

bool merge_queue_offer_best(MergeQueue *queue, uint32_t node) {
  Held *own = node_at(queue, node)->held;
  if (own == NULL) return true;
  Candidates *costed = &own->costed;
  arrange_appended(own);
  while (costed->count > 0 && is_stale(queue, &costed->items[0])) {
    if (!cost_into(queue, costed, candidates_pop(costed))) return false;
  }
  while (own->deferred.count > 0 &&
         (costed->count == 0 ||
          own->deferred.items[0].cost <= deferral_limit(queue, node, costed->items[0].cost))) {
    if (!cost_into(queue, costed, candidates_pop(&own->deferred))) return false;
  }
  Candidate cheaper = {0};
  if (own->trees != NULL && !link_trees_release(&queue->search, own->trees,
                                                costed->count > 0 ? costed->items : NULL, &cheaper))
    return false;
  if (cheaper.version != 0 && !candidates_push(costed, cheaper)) return false;
  return offer(queue, node, costed->count > 0 ? costed->items : &(Candidate){.ids = REFUSED});
}

// Moves all deferred links back to `costed`, and centres the interval on the mean, in two cases.
// Either the mean has left the interval, or the bounds are so weak that the node has spent more on
// costing than new bounds would take. A wide interval lasts longer but gives weaker bounds, so the
// radius shrinks in the second case, and may grow in the first.
static bool renew_lower_bounds(const Merging *merging, Held *node, const Part *part) {
  const uint64_t held = node->costed.count + node->deferred.count;
  double rounding = 0;
  const double drift = from_centre(merging, node, part, &rounding);
  const bool weak = node->work > 4 * held;
  if (drift <= node->radius && !weak) return true;
  if (weak) {
    node->radius /= 4;
  } else if (node->work < held) {
    node->radius = 2 * drift;
  }
  if (held <= FEW_LINKS) node->radius = 0;
  centre_interval(merging, node, part);
  node->work = 0;
  if (!VECTOR_RESERVE(&node->costed, node->deferred.count)) return false;
  for (size_t k = 0; k < node->deferred.count; k++)
    node->costed.items[node->costed.count++] = node->deferred.items[k];
  node->deferred.count = 0;
  return true;
}

// Defers the links of `costed` that are sure to cost more than `best`.
static bool defer_links(const MergeQueue *queue, uint32_t node, double best) {
  Held *own = node_at(queue, node)->held;
  const double limit = deferral_limit(queue, node, best);
  size_t kept = 0;
  for (size_t k = 0; k < own->costed.count; k++) {
    Candidate candidate = own->costed.items[k];
    const double least = is_lazy(queue) ? candidate.cost : lower_bound_of(queue, &candidate);
    if (least > limit) {
      candidate.cost = least;
      if (!candidates_push(&own->deferred, candidate)) return false;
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

// Whether two links of one holder, equal in cost now, stay equal however the holder grows.
static bool are_alike(const MergeQueue *queue, const Candidate *first, const Candidate *second) {
  const BuiltinCriterion *builtin = queue->ordering.builtin;
  const Contact *a = &queue->links[first->link].contact;
  const Contact *b = &queue->links[second->link].contact;
  const Merging *merging = queue->merging;
  if (builtin->reads_area && a->area != b->area) return false;
  if (!builtin->reads_moments) return true;
  if (merging->channel_count == 1)
    return moments_equal(&merging->parts[a->b].moments, &merging->parts[b->b].moments);
  const Channels of_a = part_channels(merging, &merging->parts[a->b]);
  const Channels of_b = part_channels(merging, &merging->parts[b->b]);
  return channels_equal(&of_a, &of_b);
}

// Makes followers of the candidates that are alike to an earlier one. Sorting by cost brings such
// candidates close together, so each is compared only with the last few leaders of equal cost.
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

// Prefetches the links of a batch of candidates from `at`, and then their regions. They lie all
// over memory, and costing would otherwise wait for each in turn.
__attribute__((always_inline)) static inline void
fetch_ahead(const MergeQueue *queue, const Candidates *candidates, size_t at) {
  enum { BATCH = 64 };
  if (at % BATCH != 0) return;
  const size_t end = at + BATCH < candidates->count ? at + BATCH : candidates->count;
  for (size_t k = at; k < end; k++) __builtin_prefetch(&queue->links[candidates->items[k].link]);
  for (size_t k = at; k < end; k++)
    part_prefetch(&queue->merging->parts[queue->links[candidates->items[k].link].contact.b]);
}

bool merge_queue_recost_node(MergeQueue *queue, uint32_t node) {
  if (node_at(queue, node)->held == NULL) {
    const bool pure = queue->ordering.builtin != NULL || queue->search.run != NULL;
    if (pure && node_at(queue, node)->count <= MOST_PLAIN_LINKS) return recost_plain(queue, node);
    if (!stop_being_plain(queue, node)) return false;
  }
  Held *own = node_at(queue, node)->held;
  Candidates *costed = &own->costed;
  const bool built_in = queue->ordering.builtin != NULL;
  if (built_in && !renew_lower_bounds(queue->merging, own, &queue->merging->parts[node]))
    return false;
  if (own->blocked != NULL &&
      !blocked_links_release(&queue->gate, own->blocked, &queue->merging->parts[node], costed))
    return false;
  if (queue->search.run != NULL && link_trees_pay(costed->count, own->work)) {
    if (!link_trees_add(&queue->search, &own->trees, costed, &queue->merging->parts[node]))
      return false;
    own->work = 0;
  }
  if (own->trees != NULL &&
      !link_trees_restart(&queue->search, own->trees, &queue->merging->parts[node]))
    return false;
  size_t kept = 0;
  double best = INFINITY;
  for (size_t k = 0; k < costed->count; k++) {
    fetch_ahead(queue, costed, k);
    Candidate *candidate = &costed->items[kept];
    *candidate = costed->items[k];
    if (!merge_queue_skip_stale(queue, candidate)) continue;
    if (!cost(queue, candidate)) return false;
    if (candidate->cost < best) best = candidate->cost;
    kept++;
  }
  costed->count = kept;
  if (kept > FEW_LINKS && (built_in || is_lazy(queue)) && !defer_links(queue, node, best))
    return false;
  if (costed->count > MANY_TIES && built_in && !group_ties(queue, costed)) return false;
  own->work += costed->count;
  own->appended = 0;
  candidates_arrange(costed);
  return merge_queue_offer_best(queue, node);
}

// Step 0 prefetches a node and its region, step 1 its list, step 2 the links in that list, and
// step 3 the regions at their far ends.
__attribute__((always_inline)) static inline void fetch_node(const MergeQueue *queue,
                                                             uint32_t index, uint32_t step) {
  const Node *node = node_at(queue, index);
  if (step == 0) {
    __builtin_prefetch(node);
    part_prefetch(&queue->merging->parts[index]);
  } else if (step == 1) {
    __builtin_prefetch(node->links);
    __builtin_prefetch(node->links + node->count);
    __builtin_prefetch(node->held);
  }
  for (uint32_t k = 0; step > 1 && k < node->count && k < MOST_PLAIN_LINKS; k++) {
    const Link *link = &queue->links[node->links[k]];
    if (step == 2) {
      __builtin_prefetch(link);
    } else {
      part_prefetch(&queue->merging->parts[far_node(queue, node->links[k], index)]);
    }
  }
}

// Prefetches what the next offers will need. Each step reads what the step before it fetched a few
// turns earlier.
__attribute__((always_inline)) static inline void fetch_offers(const MergeQueue *queue) {
  const Offers *offers = &queue->offers;
  if (offers->front_count <= 12) return;
  __builtin_prefetch(&queue->links[offers_coming(offers, 12)->link]);
  fetch_node(queue, offers_coming(offers, 12)->node, 0);
#pragma GCC unroll 4
  for (uint32_t step = 0; step < 4; step++) {
    const Offer *coming = offers_coming(offers, 7 - 2 * step);
    if (!stands(queue, coming)) continue;
    const Contact *ends = &queue->links[coming->link].contact;
    if (step > 0) fetch_node(queue, coming->node, step);
    if (ends->a == coming->node) fetch_node(queue, ends->b, step);
  }
}

bool merge_queue_pop(MergeQueue *queue, Candidate *best) {
  for (;;) {
    Offer first;
    if (!offers_pop(&queue->offers, &first)) return false;
    fetch_offers(queue);
    if (first.node != 0 && !stands(queue, &first)) continue;
    Node *node = node_at(queue, first.node);
    *best = (Candidate){node->cost, node->ids, node->link, node->version, 0};
    node->ids = 0;
    if (first.node == 0 || !is_stale(queue, best)) return true;
    if (!(node->held == NULL ? recost_plain(queue, first.node)
                             : merge_queue_offer_best(queue, first.node)))
      return false;
  }
}

static bool set_aside(MergeQueue *queue, Held *node, Candidate refused, bool lasting) {
  if (lasting) return VECTOR_PUSH(&node->parked, refused.link);
  return gate_is_closed(&queue->gate, refused.link) ? blocked_links_add(&node->blocked, refused)
                                                    : candidates_push(&node->costed, refused);
}

bool merge_queue_refuse(MergeQueue *queue, uint32_t node, bool lasting) {
  if (node_at(queue, node)->held == NULL &&
      !(stop_being_plain(queue, node) && merge_queue_recost_node(queue, node)))
    return false;
  Held *own = node_at(queue, node)->held;
  arrange_appended(own);
  Candidate next = candidates_pop(&own->costed);
  const Candidate refused = {INFINITY, REFUSED, next.link, next.version, 0};
  queue->links[refused.link].parked = lasting;
  return set_aside(queue, own, refused, lasting) &&
         (!followers_promote(&queue->followers, &next) || cost_into(queue, &own->costed, next)) &&
         merge_queue_offer_best(queue, node);
}

void merge_queue_free_node(Node *node) {
  Held *held = node->held;
  if (node->capacity > 0) memory_free(node->links);
  *node = (Node){0};
  if (held == NULL) return;
  VECTOR_FREE(&held->costed);
  VECTOR_FREE(&held->deferred);
  link_trees_free(held->trees);
  blocked_links_free(held->blocked);
  VECTOR_FREE(&held->parked);
  memory_free(held);
}

// Prepares `search` and `gate`, where the criterion has formulas for them.
static bool start_searches(MergeQueue *queue, const Criterion *criterion) {
  // A lazy cost depends on when each link is costed, so all stays as in the interpreter.
  if (is_lazy(queue)) return true;
  const Criterion *cost = queue->ordering.leaf;
  return (queue->ordering.builtin != NULL || cost->formula == NULL ||
          link_search_init(&queue->search, queue->merging, cost, queue->links)) &&
         gate_init(&queue->gate, queue->merging, criterion, queue->links);
}

bool merge_queue_init(MergeQueue *queue, const Criterion *criterion) {
  const Segmentation *segmentation = queue->merging->level->segmentation;
  const Contacts *contacts = &segmentation->contacts;
  queue->offers = (Offers){.stands = stands, .context = queue};
  queue->by_growth = queue->ordering.builtin != NULL && queue->ordering.builtin->is_growth &&
                     queue->merging->channel_count == 1;
  queue->links = aligned_array(contacts->list.count, sizeof(Link), &queue->link_block);
  if (queue->links == NULL ||
      !VECTOR_RESERVE(&queue->offers.waiting,
                      segmentation->count + segmentation->count / (size_t)16))
    return false;
  for (uint32_t node = 1; node <= segmentation->object_count; node++) {
    node_at(queue, node)->links = contacts->of_region + contacts->starts[node];
    node_at(queue, node)->count = (uint32_t)(contacts->starts[node + 1] - contacts->starts[node]);
  }
  return start_searches(queue, criterion);
}

void merge_queue_free(MergeQueue *queue) {
  const size_t objects = queue->merging->level->segmentation->object_count;
  for (uint32_t node = 1; node <= objects; node++) merge_queue_free_node(node_at(queue, node));
  link_search_free(&queue->search);
  gate_free(&queue->gate);
  memory_free(queue->link_block);
  VECTOR_FREE(&queue->followers.pool);
  offers_free(&queue->offers);
}
