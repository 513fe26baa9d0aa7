// Best-first merging: merge the cheapest pair that the criterion allows, update the costs, repeat.
//
// The pyramid paper (see pyramid/pyramid.h) judges all pairs at once, in section 3.2 under "Marking
// faces to remove", so a chain of merges can end far above the threshold. This order is brin's own.
// In it, every merge meets the criterion at the moment when it happens.
//
// The work is done on the region adjacency graph, and touches no map. This file keeps the graph up
// to date. merge_queue.h finds each next pair, and defines the terms: node, link, holder, foreign,
// plain, deferred and parked.
//
// In a merge, the node with fewer links hands them to the other, which then stands for the union.
// Where both had a link to the same neighbour, the two contacts are added up:
//
//     from --- to            to
//        \    /       =>     ||     one link, with the surfels of both
//          c                 c
//
// Invariant, between merges: two adjacent regions have exactly one link, which has their whole
// contact and is listed by the node to which it is foreign. The outside and the background have no
// links.
#include "base/task.h"
#include "base/union_find.h"
#include "pyramid/merge/merge_queue.h"
#include "pyramid/merge/plan.h"

#include <math.h>

// The link from the survivor of a merge to a neighbour. Notes are kept in a small table by
// neighbour, in which one may overwrite another.
typedef struct Note {
  uint32_t neighbour, link;
  uint32_t merge; // the node that the merge ends
} Note;

enum { NOTE_BITS = 10 };

typedef struct Graph {
  MergeQueue queue;
  uint32_t *nodes_by_id; // the node of each region, by its current id
  IndexList lost_links;  // nodes that held a link which the current merge dropped
  IndexList disturbed;   // regions whose parked links to the union must be judged again
  Note notes[1 << NOTE_BITS];
} Graph;

static const uint32_t NO_LINK = UINT32_MAX;

static uint32_t *degree_of(const Graph *graph, uint32_t node) {
  return &graph->queue.merging->parts[node].degree;
}

static Note *note_on(Graph *graph, uint32_t neighbour) {
  return &graph->notes[neighbour * 0x9e3779b9U >> (32 - NOTE_BITS)];
}

static bool list_link(Node *node, uint32_t link) {
  if (node->count >= node->capacity && !node_reserve(node, 1)) return false;
  node->links[node->count++] = link;
  return true;
}

// Costs the foreign links of a node that has changed. The node takes over each link whose holder
// now has fewer links than it has.
static bool recost_foreign(Graph *graph, uint32_t index) {
  MergeQueue *queue = &graph->queue;
  Node *node = node_at(queue, index);
  uint32_t kept = 0;
  for (uint32_t k = 0; k < node->count; k++) {
    const uint32_t link = node->links[k];
    Contact *ends = &queue->links[link].contact;
    const uint32_t holder = ends->a;
    if (holder == 0) continue;
    node->links[kept++] = link;
    if (holder == index) continue;
    if (*degree_of(graph, index) <= *degree_of(graph, holder)) {
      if (!merge_queue_recost_link(queue, link)) return false;
      continue;
    }
    ends->a = index;
    ends->b = holder;
    kept -= node->held != NULL;
    Node *other = node_at(queue, holder);
    if (!merge_queue_hold(queue, node, link) ||
        (other->held != NULL && !(list_link(other, link) && merge_queue_offer_best(queue, holder))))
      return false;
  }
  node->count = kept;
  return true;
}

static void drop_link(Graph *graph, uint32_t link) {
  Contact *ends = &graph->queue.links[link].contact;
  --*degree_of(graph, ends->a);
  --*degree_of(graph, ends->b);
  ends->a = 0;
  merge_queue_renew(&graph->queue, link);
}

__attribute__((always_inline)) static inline void fetch_neighbour(const MergeQueue *queue,
                                                                  uint32_t link, uint32_t other) {
  part_prefetch(&queue->merging->parts[other]);
  __builtin_prefetch(node_at(queue, queue->links[link].contact.a));
}

// Notes the link of each neighbour that `to` lists, for its merge with `from`, and unlists the
// dropped links. The same loops prefetch the neighbours of both nodes, which lie all over memory.
static void note_neighbours(Graph *graph, uint32_t from, uint32_t to) {
  const MergeQueue *queue = &graph->queue;
  const Node *ending = node_at(queue, from);
  Node *survivor = node_at(queue, to);
  for (uint32_t k = 0; k < ending->count; k++) {
    const uint32_t other = far_node(queue, ending->links[k], from);
    fetch_neighbour(queue, ending->links[k], other);
    __builtin_prefetch(node_at(queue, other));
  }
  uint32_t kept = 0;
  for (uint32_t k = 0; k < survivor->count; k++) {
    const uint32_t link = survivor->links[k];
    const uint32_t other = far_node(queue, link, to);
    fetch_neighbour(queue, link, other);
    *note_on(graph, other) = (Note){other, link, from};
    survivor->links[kept] = link;
    kept += other != 0;
  }
  survivor->count = kept;
  // find_held_link will search the lists of the neighbours of `from`.
  for (uint32_t k = 0; survivor->held != NULL && k < ending->count; k++)
    __builtin_prefetch(node_at(queue, far_node(queue, ending->links[k], from))->links);
  for (uint32_t k = 0; survivor->held != NULL && k < ending->count; k++) {
    const Node *other = node_at(queue, far_node(queue, ending->links[k], from));
    for (uint32_t back = 1; back <= other->count && back <= 16; back++)
      __builtin_prefetch(&queue->links[other->links[other->count - back]]);
  }
}

// The link that `holder` holds to `other`, or NO_LINK. It is found in the list of `other`, which is
// short: only neighbours that once had at least as many links hold any of a node's links. The
// search starts at the end of the list, and moves the link there for the next time.
static uint32_t find_held_link(const MergeQueue *queue, uint32_t holder, uint32_t other) {
  Node *node = node_at(queue, other);
  for (uint32_t k = node->count; k-- > 0;) {
    const uint32_t link = node->links[k];
    const uint32_t held_by = queue->links[link].contact.a;
    if (node->capacity > 0 && (held_by == holder || held_by == 0)) {
      node->links[k] = node->links[node->count - 1];
      node->links[node->count - 1] = link;
      node->count -= held_by == 0;
    }
    if (held_by == holder) return link;
  }
  return NO_LINK;
}

// The link between `other` and `to`, or NO_LINK, while `from` merges into `to`.
static uint32_t find_twin(Graph *graph, uint32_t from, uint32_t to, uint32_t other) {
  const MergeQueue *queue = &graph->queue;
  const Node *survivor = node_at(queue, to);
  const Note *note = note_on(graph, other);
  if (note->merge == from && note->neighbour == other) return note->link;
  const uint32_t held = survivor->held != NULL ? find_held_link(queue, to, other) : NO_LINK;
  for (uint32_t k = 0; held == NO_LINK && note->merge == from && k < survivor->count; k++) {
    if (far_node(queue, survivor->links[k], to) == other) return survivor->links[k];
  }
  return held;
}

// Hands a link of `from` to `to`, or adds it to its twin: the link that `to` already has to the
// same neighbour.
static bool move_link(Graph *graph, uint32_t link, uint32_t from, uint32_t to) {
  MergeQueue *queue = &graph->queue;
  Contact *ends = &queue->links[link].contact;
  const bool held = ends->a == from;
  const uint32_t other = held ? ends->b : ends->a;
  Node *survivor = node_at(queue, to);
  const uint32_t twin = find_twin(graph, from, to, other);
  if (twin == NO_LINK) {
    ends->a = held ? to : other;
    ends->b = held ? other : to;
    ++*degree_of(graph, to);
    return (!held || merge_queue_hold(queue, survivor, link)) &&
           ((held && survivor->held != NULL) || list_link(survivor, link));
  }
  Contact *sum = &queue->links[twin].contact;
  sum->surfels += ends->surfels;
  sum->area += ends->area;
  if (!merging_absorb_sums(queue->merging, twin, link)) return false;
  drop_link(graph, link);
  // If the neighbour holds the twin, recost_foreign will cost it, and renew the neighbour's offer.
  return sum->a != to || (merge_queue_hold(queue, survivor, twin) &&
                          (held || VECTOR_PUSH(&graph->lost_links, other)));
}

static bool is_parked_by(const MergeQueue *queue, uint32_t link, uint32_t node) {
  return queue->links[link].parked && queue->links[link].contact.a == node;
}

static bool move_held_links(Graph *graph, uint32_t from, uint32_t to) {
  MergeQueue *queue = &graph->queue;
  Held *node = node_at(queue, from)->held;
  const Candidates *held[] = {&node->costed, &node->deferred};
  bool ok = link_trees_drain(node->trees, &node->costed) &&
            blocked_links_drain(node->blocked, &node->costed);
  for (size_t list = 0; list < 2; list++) {
    for (size_t k = 0; ok && k < held[list]->count; k++) {
      // Moving a link makes its candidate stale, so this loop goes on to each of the followers.
      for (Candidate *candidate = &held[list]->items[k];
           ok && merge_queue_skip_stale(queue, candidate);) {
        ok = move_link(graph, candidate->link, from, to);
      }
    }
  }
  for (size_t k = 0; ok && k < node->parked.count; k++) {
    ok = !is_parked_by(queue, node->parked.items[k], from) ||
         move_link(graph, node->parked.items[k], from, to);
  }
  return ok;
}

static bool move_links(Graph *graph, uint32_t from, uint32_t to) {
  MergeQueue *queue = &graph->queue;
  Node *node = node_at(queue, from);
  if (node_at(queue, to)->capacity == 0 && !node_reserve(node_at(queue, to), node->count))
    return false;
  note_neighbours(graph, from, to);
  bool ok = (node_at(queue, to)->held != NULL ||
             node_reserve(node_at(queue, to), *degree_of(graph, from))) &&
            (node->held == NULL || move_held_links(graph, from, to));
  for (uint32_t k = 0; ok && k < node->count; k++)
    ok = queue->links[node->links[k]].contact.a == 0 || move_link(graph, node->links[k], from, to);
  merge_queue_free_node(node);
  return ok;
}

// Applies the coming merge to the topology, to learn which lasting refusals it may end.
static bool find_disturbed(Graph *graph, uint32_t from, uint32_t to) {
  Merging *merging = graph->queue.merging;
  graph->disturbed.count = 0;
  const Held *held = node_at(&graph->queue, to)->held;
  if (merging->topology == NULL || held == NULL || held->parked.count == 0) return true;
  if (merging_topology(merging) == NULL) return false;
  merging->topology_done++;
  return topology_merge(merging->topology, merging->parts[to].id, merging->parts[from].id,
                        &graph->disturbed);
}

// Makes candidates again of the links that the node has parked to disturbed regions.
static bool unpark_disturbed(Graph *graph, uint32_t node) {
  MergeQueue *queue = &graph->queue;
  for (size_t k = 0; k < graph->disturbed.count; k++) {
    const uint32_t other = graph->nodes_by_id[graph->disturbed.items[k]];
    const uint32_t link = other == node ? NO_LINK : find_held_link(queue, node, other);
    if (link != NO_LINK && queue->links[link].parked &&
        !merge_queue_hold(queue, node_at(queue, node), link))
      return false;
  }
  return true;
}

static bool merge(Graph *graph, const Candidate *best, Plan *plan) {
  MergeQueue *queue = &graph->queue;
  const Pair pair = merge_queue_pair(queue, best->link);
  const Contact ends = *pair.contact;
  const bool a_stays = *degree_of(graph, ends.a) >= *degree_of(graph, ends.b);
  const uint32_t to = a_stays ? ends.a : ends.b;
  const uint32_t from = a_stays ? ends.b : ends.a;
  if (!find_disturbed(graph, from, to) || !VECTOR_PUSH(plan, pair_merge(&pair, best->cost)))
    return false;
  graph->nodes_by_id[pair.a->id] = graph->nodes_by_id[pair.b->id] = to;
  if (!merging_absorb_part(queue->merging, to, from, &ends)) return false;
  drop_link(graph, best->link);
  graph->lost_links.count = 0;
  bool ok = move_links(graph, from, to) && recost_foreign(graph, to) && unpark_disturbed(graph, to);
  for (size_t k = 0; ok && k < graph->lost_links.count; k++)
    ok = merge_queue_offer_best(queue, (uint32_t)graph->lost_links.items[k]);
  return ok && merge_queue_recost_node(queue, to);
}

static bool link_regions(Graph *graph, const Segmentation *segmentation) {
  const Contacts *contacts = &segmentation->contacts;
  // The degrees are counted apart from the parts, in an array that fits the cache better.
  uint32_t *degrees = memory_zeroed(segmentation->count + (size_t)1, sizeof *degrees);
  bool ok = degrees != NULL;
  for (size_t k = 0; ok && k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    const bool linked = segmentation_joins_objects(segmentation, contact);
    degrees[contact->a] += linked;
    degrees[contact->b] += linked;
    ok = k % 4096 != 0 || task_continues();
  }
  for (size_t k = 0; ok && k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    ok = k % 4096 != 0 || task_continues();
    if (!segmentation_joins_objects(segmentation, contact)) continue;
    Contact *ends = &graph->queue.links[k].contact;
    *ends = *contact;
    if (degrees[contact->b] <= degrees[contact->a]) continue;
    ends->a = contact->b;
    ends->b = contact->a;
  }
  for (uint32_t node = 1; ok && node <= segmentation->object_count; node++) {
    *degree_of(graph, node) = degrees[node];
    ok = merge_queue_recost_node(&graph->queue, node) && (node % 4096 != 0 || task_continues());
  }
  memory_free(degrees);
  return ok;
}

static bool run(Graph *graph, const Criterion *criterion, uint64_t most_merges, Plan *plan) {
  MergeQueue *queue = &graph->queue;
  const Ordering *ordering = &queue->ordering;
  // Past this cost nothing is allowed, whatever the rounding.
  const long double ceiling =
      ordering->required ? ordering->leaf->bound + fabsl(ordering->leaf->bound) * 1e-12L : INFINITY;
  for (uint64_t step = 0; plan->count < most_merges; step++) {
    Candidate best;
    if (!merge_queue_pop(queue, &best)) return false;
    if (best.ids == 0 || best.cost > ceiling) break;
    const Pair pair = merge_queue_pair(queue, best.link);
    Verdict verdict = VERDICT_REFUSED;
    const bool ok = criterion_judge(criterion, &pair, ordering, best.cost, &verdict) &&
                    (verdict == VERDICT_ALLOWED ? merge(graph, &best, plan)
                                                : merge_queue_refuse(queue, pair.contact->a,
                                                                     verdict == VERDICT_LASTING)) &&
                    (step % 64 != 0 ||
                     task_progress("merging regions", (double)plan->count / (double)most_merges));
    if (!ok) return false;
  }
  return true;
}

bool plan_best_first(Merging *merging, const Criterion *criterion, uint64_t regions, Plan *plan) {
  const Segmentation *segmentation = merging->level->segmentation;
  const size_t places = segmentation->count + (size_t)1;
  if (segmentation->object_count <= regions) return true;
  merging->done = plan;
  Graph graph = {.queue = {.merging = merging, .ordering = criterion_ordering(criterion)},
                 .nodes_by_id = sets_new(places)};
  const bool ok = VECTOR_RESERVE(plan, segmentation->object_count - regions) &&
                  graph.nodes_by_id != NULL && merge_queue_init(&graph.queue, criterion) &&
                  link_regions(&graph, segmentation) &&
                  run(&graph, criterion, segmentation->object_count - regions, plan);
  merge_queue_free(&graph.queue);
  VECTOR_TRIM(plan);
  memory_free(graph.nodes_by_id);
  VECTOR_FREE(&graph.lost_links);
  VECTOR_FREE(&graph.disturbed);
  return ok;
}
