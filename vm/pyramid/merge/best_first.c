// Best-first merging: merge the cheapest pair that the criterion allows, update the costs, repeat.
//
// The pyramid paper (see pyramid/pyramid.h) judges all pairs at once, in section 3.2 under "Marking
// faces to remove", so a chain of merges can end far above the threshold. This order is brin's own.
// In it, every merge meets the criterion at the moment when it happens.
//
// The work is done on the region adjacency graph, and touches no map. This file keeps the graph up
// to date. merge_queue.h finds each next pair, and defines the terms: node, link, holder, foreign,
// deferred and parked.
//
// In a merge, the node with fewer links hands them to the other, which then stands for the union.
// Where both had a link to the same neighbour, the two contacts are added up:
//
//     from --- to            to
//        \    /       =>     ||     one link, with the surfels of both
//          c                 c
//
// Invariant, between merges: two adjacent regions have exactly one link, which has their whole
// contact and is listed in `links_by_ends`. The outside and the background have no links.
#include "base/task.h"
#include "base/union_find.h"
#include "pyramid/merge/merge_queue.h"
#include "pyramid/merge/plan.h"

#include <math.h>

typedef struct Graph {
  MergeQueue queue;
  IndexMap links_by_ends; // from the pair_key of two nodes to their link, plus 1
  uint32_t *nodes_by_id;  // the node of each region, by its current id
  IndexList lost_links;   // nodes that held a link which the current merge dropped
  IndexList disturbed;    // regions whose parked links to the union must be judged again
} Graph;

// Costs the foreign links of a node that has changed. The node takes over each link whose holder
// now has fewer links than it has.
static bool recost_foreign(MergeQueue *queue, uint32_t index) {
  Node *node = &queue->nodes[index];
  size_t kept = 0;
  for (size_t k = 0; k < node->foreign.count; k++) {
    const uint32_t link = node->foreign.items[k];
    Contact *ends = &queue->links[link].contact;
    const uint32_t holder = ends->a;
    if (holder == 0) continue;
    Node *other = &queue->nodes[holder];
    if (node->degree > other->degree) {
      ends->a = index;
      ends->b = holder;
      if (!VECTOR_PUSH(&node->costed, merge_queue_renew(queue, link)) ||
          !VECTOR_PUSH(&other->foreign, link))
        return false;
    } else {
      node->foreign.items[kept++] = link;
      if (!merge_queue_recost_link(queue, link)) return false;
    }
    if (!merge_queue_offer_best(queue, holder)) return false;
  }
  node->foreign.count = kept;
  return true;
}

static void drop_link(Graph *graph, uint32_t link) {
  Contact *ends = &graph->queue.links[link].contact;
  index_map_remove(&graph->links_by_ends, pair_key(ends->a, ends->b));
  graph->queue.nodes[ends->a].degree--;
  graph->queue.nodes[ends->b].degree--;
  ends->a = 0;
  merge_queue_renew(&graph->queue, link);
}

// Hands a link of `from` to `to`, or adds it to its twin: the link that `to` already has to the
// same neighbour. It appends to `costed` in no order; merge_queue_recost_node makes that a heap.
static bool move_link(Graph *graph, uint32_t link, uint32_t from, uint32_t to) {
  MergeQueue *queue = &graph->queue;
  Contact *ends = &queue->links[link].contact;
  const bool held = ends->a == from;
  const uint32_t other = held ? ends->b : ends->a;
  Node *survivor = &queue->nodes[to];
  uint64_t *known = index_map_slot(&graph->links_by_ends, pair_key(to, other));
  if (known == NULL) return false;
  if (*known == 0) {
    *known = link + (uint64_t)1;
    index_map_remove(&graph->links_by_ends, pair_key(from, other));
    *(held ? &ends->a : &ends->b) = to;
    survivor->degree++;
    return held ? VECTOR_PUSH(&survivor->costed, merge_queue_renew(queue, link))
                : VECTOR_PUSH(&survivor->foreign, link);
  }
  const uint32_t twin = (uint32_t)(*known - 1);
  Contact *sum = &queue->links[twin].contact;
  sum->surfels += ends->surfels;
  sum->area += ends->area;
  merging_absorb_sums(queue->merging, twin, link);
  drop_link(graph, link);
  // If the neighbour holds the twin, recost_foreign will cost it, and renew the neighbour's offer.
  return sum->a != to || (VECTOR_PUSH(&survivor->costed, merge_queue_renew(queue, twin)) &&
                          (held || VECTOR_PUSH(&graph->lost_links, other)));
}

static bool is_parked_by(const MergeQueue *queue, uint32_t link, uint32_t node) {
  return queue->links[link].parked && queue->links[link].contact.a == node;
}

static bool move_links(Graph *graph, uint32_t from, uint32_t to) {
  MergeQueue *queue = &graph->queue;
  Node *node = &queue->nodes[from];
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
  for (size_t k = 0; ok && k < node->foreign.count; k++) {
    ok = queue->links[node->foreign.items[k]].contact.a == 0 ||
         move_link(graph, node->foreign.items[k], from, to);
  }
  merge_queue_free_node(node);
  return ok;
}

// Applies the coming merge to the topology, to learn which lasting refusals it may end.
static bool find_disturbed(Graph *graph, uint32_t from, uint32_t to) {
  Merging *merging = graph->queue.merging;
  graph->disturbed.count = 0;
  if (merging->topology == NULL || graph->queue.nodes[to].parked.count == 0) return true;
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
    const uint64_t known =
        other == node ? 0 : index_map_get(&graph->links_by_ends, pair_key(node, other));
    if (known == 0 || !is_parked_by(queue, (uint32_t)(known - 1), node)) continue;
    if (!VECTOR_PUSH(&queue->nodes[node].costed, merge_queue_renew(queue, (uint32_t)(known - 1))))
      return false;
  }
  return true;
}

static bool merge(Graph *graph, const Candidate *best, Plan *plan) {
  MergeQueue *queue = &graph->queue;
  const Pair pair = merge_queue_pair(queue, best->link);
  const Contact ends = *pair.contact;
  const bool a_stays = queue->nodes[ends.a].degree >= queue->nodes[ends.b].degree;
  const uint32_t to = a_stays ? ends.a : ends.b;
  const uint32_t from = a_stays ? ends.b : ends.a;
  if (!find_disturbed(graph, from, to) || !VECTOR_PUSH(plan, pair_merge(&pair, best->cost)))
    return false;
  graph->nodes_by_id[pair.a->id] = graph->nodes_by_id[pair.b->id] = to;
  if (!merging_absorb_part(queue->merging, to, from, &ends)) return false;
  drop_link(graph, best->link);
  graph->lost_links.count = 0;
  bool ok = move_links(graph, from, to) && recost_foreign(queue, to) && unpark_disturbed(graph, to);
  for (size_t k = 0; ok && k < graph->lost_links.count; k++)
    ok = merge_queue_offer_best(queue, (uint32_t)graph->lost_links.items[k]);
  return ok && merge_queue_recost_node(queue, to);
}

static bool link_region(Graph *graph, const Contacts *contacts, uint32_t index) {
  MergeQueue *queue = &graph->queue;
  Node *nodes = queue->nodes;
  for (size_t k = contacts->starts[index]; k < contacts->starts[index + 1]; k++) {
    const uint32_t link = contacts->of_region[k];
    Contact contact = contacts->list.items[link];
    if (!segmentation_joins_objects(queue->merging->level->segmentation, &contact)) continue;
    if (nodes[contact.b].degree > nodes[contact.a].degree) {
      contact.a = contact.b;
      contact.b = contacts->list.items[link].a;
    }
    if (contact.b == index) {
      if (!VECTOR_PUSH(&nodes[index].foreign, link)) return false;
      continue;
    }
    queue->links[link].contact = contact;
    *index_map_slot(&graph->links_by_ends, pair_key(index, contact.b)) = link + (uint64_t)1;
    if (!VECTOR_PUSH(&nodes[index].costed, merge_queue_renew(queue, link))) return false;
  }
  nodes[index].centre = queue->merging->parts[index].mean;
  return task_continues() && merge_queue_recost_node(queue, index);
}

// Builds the graph. It goes region by region, so that the lists of the nodes lie in order in
// memory, and are quick to free.
static bool link_regions(Graph *graph, const Segmentation *segmentation) {
  const Contacts *contacts = &segmentation->contacts;
  Node *nodes = graph->queue.nodes;
  bool ok = index_map_reserve(&graph->links_by_ends, contacts->list.count + 1);
  for (size_t k = 0; ok && k < contacts->list.count; k++) {
    const Contact *contact = &contacts->list.items[k];
    const bool linked = segmentation_joins_objects(segmentation, contact);
    nodes[contact->a].degree += linked;
    nodes[contact->b].degree += linked;
    ok = k % 4096 != 0 || task_continues();
  }
  for (uint32_t node = 1; ok && node <= segmentation->object_count; node++)
    ok = link_region(graph, contacts, node);
  return ok;
}

static bool run(Graph *graph, const Criterion *criterion, uint64_t most_merges, Plan *plan) {
  MergeQueue *queue = &graph->queue;
  const Ordering *ordering = &queue->ordering;
  // Past this cost nothing is allowed, whatever the rounding.
  const long double ceiling =
      ordering->required ? ordering->leaf->bound + fabsl(ordering->leaf->bound) * 1e-12L : INFINITY;
  Candidate best;
  for (uint64_t step = 0;
       plan->count < most_merges && merge_queue_pop(queue, &best) && !(best.cost > ceiling);
       step++) {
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
  Graph graph = {.queue = {.merging = merging,
                           .ordering = criterion_ordering(criterion),
                           .nodes = memory_zeroed(places, sizeof(Node)),
                           .links = memory_zeroed(segmentation->contacts.list.count, sizeof(Link))},
                 .nodes_by_id = sets_new(places)};
  MergeQueue *queue = &graph.queue;
  const bool ok = queue->nodes != NULL && queue->links != NULL && graph.nodes_by_id != NULL &&
                  merge_queue_start_searches(queue, criterion) &&
                  link_regions(&graph, segmentation) &&
                  run(&graph, criterion, segmentation->object_count - regions, plan);
  for (size_t node = 0; queue->nodes != NULL && node < places; node++)
    merge_queue_free_node(&queue->nodes[node]);
  link_search_free(&queue->search);
  gate_free(&queue->gate);
  memory_free(queue->nodes);
  memory_free(queue->links);
  VECTOR_FREE(&queue->followers.pool);
  VECTOR_FREE(&queue->offers);
  index_map_free(&graph.links_by_ends);
  memory_free(graph.nodes_by_id);
  VECTOR_FREE(&graph.lost_links);
  VECTOR_FREE(&graph.disturbed);
  return ok;
}
