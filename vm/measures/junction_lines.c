#include "measures/junction_lines.h"

#include "base/parallel.h"
#include "base/task.h"
#include "base/union_find.h"

#include <stdlib.h>

enum {
  SPECK_VOXELS = 4, // a speck is a region of at most so many voxels; in 2D, of half as many
  TINY_LINELS = 2,  // a tiny edge has at most so many; with four regions, twice as many
  TINY_LOOP = 6,    // and so many, if it returns to its vertex or lies on a speck
  VERTEX_WIDTH = 4, // the most linels between two nodes of one vertex, along any axis
  TRUE_DEGREE = 4,  // so many lines meet where four regions do
  ROUNDS = 3
};

#define NO_END UINT32_MAX

enum { GROUP_REGIONS = 6, ITEMS_A_JOB = 1024 };

// What is known of a set of nodes, at its root.
typedef struct NodeGroup {
  Pointel low, high;
  uint16_t degree;       // the ends of edges that are not folded
  uint16_t long_degree;  // those of edges that are not tiny
  uint32_t region_count; // one more than GROUP_REGIONS if `regions` cannot hold them all
  RegionId regions[GROUP_REGIONS];
} NodeGroup;

static void group_add_regions(NodeGroup *group, const RegionId *regions, uint32_t count) {
  if (count > GROUP_REGIONS) group->region_count = count;
  for (uint32_t k = 0; k < count && group->region_count <= GROUP_REGIONS; k++) {
    unsigned equal = 0;
#pragma GCC unroll 6
    for (unsigned own = 0; own < GROUP_REGIONS; own++)
      equal |= (unsigned)(group->regions[own] == regions[k]) << own;
    const bool known = (equal & ((1U << group->region_count) - 1)) != 0;
    if (group->region_count < GROUP_REGIONS) group->regions[group->region_count] = regions[k];
    group->region_count += !known;
  }
}

// Whether the ends of a tiny edge are two true vertices. `both` has the regions of the two.
static bool are_distinct(const NodeGroup *a, const NodeGroup *b, const NodeGroup *both) {
  if (a->long_degree >= TRUE_DEGREE - 1 && b->long_degree >= TRUE_DEGREE - 1) return true;
  const bool nested =
      both->region_count <= GROUP_REGIONS &&
      (both->region_count == a->region_count || both->region_count == b->region_count);
  return a->degree >= TRUE_DEGREE && b->degree >= TRUE_DEGREE && !nested;
}

// The kinds of tiny edges come in the order in which they are folded.
typedef enum EdgeKind { EDGE_OF_SPECK, EDGE_OF_FOUR, EDGE_TINY, EDGE_LONG, EDGE_GONE } EdgeKind;

// End e of edge k has the number 2 k + e.
typedef struct Joining {
  JunctionEdges edges;
  uint8_t *sizes;     // by region: its voxels, up to SPECK_VOXELS + 1
  uint32_t *sets;     // of nodes; after the folding, the vertex of each node
  uint8_t *kinds;     // by edge
  uint32_t *partners; // by end: the end to which it is joined, or NO_END
} Joining;

static uint8_t *small_sizes(const Segmentation *segmentation) {
  const Partition *partition = segmentation->partition;
  uint8_t *sizes = memory_zeroed(segmentation->count + (size_t)1, sizeof *sizes);
  if (sizes == NULL) return NULL;
  for (size_t piece = 1; piece <= partition->region_count; piece++) {
    uint8_t *size = &sizes[segmentation->owners[piece]];
    const uint64_t sum = *size + partition->sizes[piece];
    *size = sum > SPECK_VOXELS ? SPECK_VOXELS + 1 : (uint8_t)sum;
  }
  sizes[OUTSIDE] = SPECK_VOXELS + 1;
  return sizes;
}

static EdgeKind edge_kind(const Joining *joining, const JunctionEdge *edge) {
  if (edge->step_count > TINY_LOOP) return EDGE_LONG;
  for (int k = 0; k < 4; k++) {
    if (joining->sizes[edge->regions.ids[k]] <= SPECK_VOXELS) return EDGE_OF_SPECK;
  }
  if (region_set_count(&edge->regions) == 4 && edge->step_count <= 2 * TINY_LINELS)
    return EDGE_OF_FOUR;
  return edge->step_count <= TINY_LINELS || edge->nodes[0] == edge->nodes[1] ? EDGE_TINY
                                                                             : EDGE_LONG;
}

// Folds a tiny edge if the rule allows it, and says whether it did.
static bool fold_edge(uint32_t *sets, NodeGroup *groups, const JunctionEdge *edge, EdgeKind kind) {
  const uint32_t a = sets_find(sets, edge->nodes[0]);
  const uint32_t b = sets_find(sets, edge->nodes[1]);
  NodeGroup both = groups[a];
  const NodeGroup *other = &groups[b];
  if (both.long_degree == 0 && other->long_degree == 0) return false;
  if (a != b) {
    group_add_regions(&both, other->regions, other->region_count);
    if (kind != EDGE_OF_SPECK && are_distinct(&groups[a], other, &both)) return false;
    for (int axis = 0; axis < 3; axis++) {
      if (other->low.at[axis] < both.low.at[axis]) both.low.at[axis] = other->low.at[axis];
      if (other->high.at[axis] > both.high.at[axis]) both.high.at[axis] = other->high.at[axis];
      if (both.high.at[axis] - both.low.at[axis] > VERTEX_WIDTH) return false;
    }
    both.degree += other->degree;
    both.long_degree += other->long_degree;
    sets_unite(sets, a, b);
  }
  both.degree -= 2;
  groups[a < b ? a : b] = both;
  return true;
}

// Each job makes a group of each node in a range, and finds the kinds of the edges that start
// there.
typedef struct Grouping {
  const Joining *joining;
  NodeGroup *groups;
  size_t nodes_a_job;
} Grouping;

static bool start_groups(void *context, size_t job) {
  const Grouping *grouping = context;
  const Joining *joining = grouping->joining;
  const JunctionEdges *edges = &joining->edges;
  const JobItems own = job_items(job, edges->nodes.count, grouping->nodes_a_job);
  for (size_t k = own.first; k < own.end; k++)
    grouping->groups[k] = (NodeGroup){.low = edges->nodes.items[k], .high = edges->nodes.items[k]};
  for (size_t k = 0; k < edges->list.count; k++) {
    const JunctionEdge *edge = &edges->list.items[k];
    for (int end = 0; end < 2; end++) {
      if (edge->nodes[end] < own.first || edge->nodes[end] >= own.end) continue;
      const EdgeKind kind = edge_kind(joining, edge);
      if (end == 0) joining->kinds[k] = (uint8_t)kind;
      NodeGroup *group = &grouping->groups[edge->nodes[end]];
      group->degree++;
      if (kind == EDGE_LONG) group->long_degree++;
      if (group->region_count > 0) {
        group_add_regions(group, edge->regions.ids, (uint32_t)region_set_count(&edge->regions));
      } else {
        memcpy(group->regions, &edge->regions, sizeof edge->regions);
        group->region_count = (uint32_t)region_set_count(&edge->regions);
      }
    }
  }
  return true;
}

// Tries to fold each edge of one kind. It goes in batches, whose reads of memory overlap.
static void fold_kind(Joining *joining, NodeGroup *groups, EdgeKind kind) {
  enum { BATCH = 64 };
  const JunctionEdge *list = joining->edges.list.items;
  const size_t total = joining->edges.list.count;
  for (size_t next = 0; next < total;) {
    size_t batch[BATCH];
    size_t count = 0;
    for (; next < total && count < BATCH; next++) {
      batch[count] = next;
      count += joining->kinds[next] == kind;
    }
    for (size_t k = 0; k < count; k++) __builtin_prefetch(list[batch[k]].nodes);
    for (size_t k = 0; k < 2 * count; k++) {
      const NodeGroup *group = &groups[joining->sets[list[batch[k / 2]].nodes[k % 2]]];
      __builtin_prefetch(group);
      __builtin_prefetch(&group->regions[GROUP_REGIONS - 1]);
    }
    for (size_t k = 0; k < count; k++) {
      if (fold_edge(joining->sets, groups, &list[batch[k]], kind))
        joining->kinds[batch[k]] = EDGE_GONE;
    }
  }
}

static bool fold_edges(Joining *joining) {
  const JunctionEdges *edges = &joining->edges;
  NodeGroup *groups = memory_new(edges->nodes.count, sizeof *groups);
  if (groups == NULL) return false;
  // Each job looks at all edges, so there is only one for each thread.
  Grouping grouping = {joining, groups,
                       edges->nodes.count / (size_t)parallel_threads() + ITEMS_A_JOB};
  bool ok = parallel_for("joining junctions", job_count(edges->nodes.count, grouping.nodes_a_job),
                         start_groups, &grouping);
  // A fold can bring a long edge to the next tiny one, or lower the degree at its end.
  for (unsigned turn = 0; ok && turn < ROUNDS * EDGE_LONG; turn++) {
    fold_kind(joining, groups, (EdgeKind)(turn % EDGE_LONG));
    ok = task_continues();
  }
  for (size_t k = 0; ok && k < edges->list.count; k++) {
    const JunctionEdge *edge = &edges->list.items[k];
    if (joining->kinds[k] == EDGE_GONE || edge->step_count > TINY_LOOP) continue;
    const NodeGroup *a = &groups[sets_find(joining->sets, edge->nodes[0])];
    const NodeGroup *b = &groups[sets_find(joining->sets, edge->nodes[1])];
    // An edge that ends in nothing at both ends is where two regions graze each other.
    const bool grazes = joining->kinds[k] == EDGE_TINY && a->degree == 1 && b->degree == 1;
    const bool became_loop = joining->kinds[k] == EDGE_LONG && a == b && a->long_degree > 2;
    if (grazes || became_loop) joining->kinds[k] = EDGE_GONE;
  }
  memory_free(groups);
  return ok;
}

static bool place_vertices(Joining *joining, JunctionLines *lines) {
  const size_t nodes = joining->edges.nodes.count;
  const size_t count = sets_number(joining->sets, nodes);
  uint32_t *members = memory_zeroed(count, sizeof *members);
  const bool ok = members != NULL && VECTOR_RESERVE(&lines->vertices, count);
  if (ok) lines->vertices.count = count;
  for (size_t node = 0; ok && node < nodes; node++) {
    Point *mean = &lines->vertices.items[joining->sets[node]];
    const Point own = pointel_point(joining->edges.nodes.items[node]);
    const uint32_t seen = ++members[joining->sets[node]];
    if (seen == 1) *mean = own;
    for (int axis = 0; axis < 3; axis++) mean->at[axis] += (own.at[axis] - mean->at[axis]) / seen;
  }
  memory_free(members);
  return ok;
}

static uint32_t node_of(const Joining *joining, uint32_t end) {
  return joining->edges.list.items[end / 2].nodes[end % 2];
}

// Of the ends from `first` on that have no partner and the regions of `like`: that of the longest
// edge. It prefers another edge to that of `like`, and never gives `like` itself if `other` is set.
static uint32_t longest_end(const Joining *joining, const uint32_t *next, uint32_t first,
                            uint32_t like, bool other) {
  const JunctionEdge *list = joining->edges.list.items;
  uint32_t best = NO_END;
  uint32_t most = 0;
  for (uint32_t end = first; end != NO_END; end = next[end]) {
    if ((other && end == like) || joining->partners[end] != NO_END ||
        !region_sets_equal(&list[end / 2].regions, &list[like / 2].regions))
      continue;
    const uint32_t score = other && end / 2 == like / 2 ? 1 : list[end / 2].step_count + 1;
    if (score > most) best = end;
    if (score > most) most = score;
  }
  return best;
}

typedef struct Pairing {
  const Joining *joining;
  size_t vertices;
  const uint32_t *firsts, *next; // the lists of the ends at each vertex
} Pairing;

static bool pair_job(void *context, size_t job) {
  const Pairing *pairing = context;
  const Joining *joining = pairing->joining;
  const uint32_t *next = pairing->next;
  const JobItems own = job_items(job, pairing->vertices, ITEMS_A_JOB);
  for (size_t vertex = own.first; vertex < own.end; vertex++) {
    for (uint32_t end = pairing->firsts[vertex]; end != NO_END; end = next[end]) {
      while (joining->partners[end] == NO_END &&
             longest_end(joining, next, next[end], end, true) != NO_END) {
        const uint32_t a = longest_end(joining, next, end, end, false);
        const uint32_t b = longest_end(joining, next, end, a, true);
        joining->partners[a] = b;
        joining->partners[b] = a;
      }
    }
  }
  return true;
}

// At each vertex, pairs the ends that have the same regions, those of the longest edges first.
static bool pair_ends(Joining *joining, size_t vertices) {
  const size_t ends = 2 * joining->edges.list.count;
  uint32_t *firsts = memory_new(vertices, sizeof *firsts); // by vertex: a list of its ends
  uint32_t *next = memory_new(ends, sizeof *next);
  bool ok = firsts != NULL && next != NULL;
  for (size_t vertex = 0; ok && vertex < vertices; vertex++) firsts[vertex] = NO_END;
  for (uint32_t end = 0; ok && end < ends; end++) {
    joining->partners[end] = NO_END;
    if (joining->kinds[end / 2] == EDGE_GONE) continue;
    uint32_t *first = &firsts[joining->sets[node_of(joining, end)]];
    next[end] = *first;
    *first = end;
  }
  ok = ok && parallel_for("joining junctions", job_count(vertices, ITEMS_A_JOB), pair_job,
                          &(Pairing){joining, vertices, firsts, next});
  memory_free(firsts);
  memory_free(next);
  return ok;
}

// Adds the steps of a shortest path.
static bool add_steps_between(JunctionLines *lines, Pointel from, Pointel to) {
  for (;;) {
    int axis = 0;
    for (int k = 1; k < 3; k++) {
      if (abs(to.at[k] - from.at[k]) > abs(to.at[axis] - from.at[axis])) axis = k;
    }
    if (to.at[axis] == from.at[axis]) return true;
    const LinelStep step = (LinelStep)(2 * axis + (to.at[axis] < from.at[axis]));
    if (!VECTOR_PUSH(&lines->steps, step)) return false;
    from = pointel_after(from, step);
  }
}

// Adds the line that starts at an end, and marks its edges as gone.
static bool add_line(Joining *joining, uint32_t first, JunctionLines *lines) {
  const JunctionEdges *edges = &joining->edges;
  JunctionLine line = {edges->list.items[first / 2].regions,
                       edges->nodes.items[node_of(joining, first)],
                       {NO_VERTEX, NO_VERTEX},
                       (uint32_t)lines->steps.count,
                       0};
  uint32_t end = first;
  do {
    const JunctionEdge *edge = &edges->list.items[end / 2];
    const LinelStep *steps = edges->steps.items + edge->first_step;
    if (!VECTOR_RESERVE(&lines->steps, edge->step_count)) return false;
    LinelStep *added = lines->steps.items + lines->steps.count;
    const uint32_t count = edge->step_count;
    lines->steps.count += count;
    if (end % 2 == 0) memcpy(added, steps, count);
    for (uint32_t k = 0; end % 2 == 1 && k < count; k++) added[k] = steps[count - 1 - k] ^ 1;
    joining->kinds[end / 2] = EDGE_GONE;
    const uint32_t reached = node_of(joining, end ^ 1);
    end = joining->partners[end ^ 1];
    if (end == NO_END) {
      line.vertices[0] = joining->sets[node_of(joining, first)];
      line.vertices[1] = joining->sets[reached];
    } else if (!add_steps_between(lines, edges->nodes.items[reached],
                                  edges->nodes.items[node_of(joining, end)])) {
      return false;
    }
  } while (end != NO_END && end != first);
  line.step_count = (uint32_t)lines->steps.count - line.first_step;
  return VECTOR_PUSH(&lines->list, line);
}

static bool join_edges(Joining *joining, JunctionLines *lines) {
  const size_t count = joining->edges.list.count;
  joining->kinds = memory_new(count, sizeof *joining->kinds);
  joining->partners = memory_new(2 * count, sizeof *joining->partners);
  bool ok = joining->kinds != NULL && joining->partners != NULL && fold_edges(joining) &&
            place_vertices(joining, lines) && pair_ends(joining, lines->vertices.count) &&
            VECTOR_RESERVE(&lines->list, count) &&
            VECTOR_RESERVE(&lines->steps, joining->edges.steps.count) && task_continues();
  for (int closed = 0; closed < 2; closed++) {
    for (uint32_t end = 0; ok && end < 2 * count; end++) {
      if (joining->kinds[end / 2] != EDGE_GONE && (closed || joining->partners[end] == NO_END))
        ok = add_line(joining, end, lines);
    }
  }
  return ok;
}

// In 2D: makes one junction of the list of nodes from `first`, which share specks, if they are
// close together and have just three other regions. `*merged` says whether it did.
static bool merge_nodes(const Joining *joining, uint32_t first, JunctionLines *lines,
                        bool *merged) {
  const JunctionEdges *edges = &joining->edges;
  JunctionLine line = {.start = edges->nodes.items[first],
                       .vertices = {NO_VERTEX, NO_VERTEX},
                       .first_step = (uint32_t)lines->steps.count};
  RegionId others[4] = {0};
  int count = 0;
  Pointel last = line.start;
  *merged = true;
  for (uint32_t node = first; *merged && node != NO_END; node = joining->partners[node]) {
    for (int k = 0; k < 4 && count < 4; k++) {
      others[count] = edges->list.items[node].regions.ids[k];
      int place = 0;
      while (others[place] != others[count]) place++;
      count += place == count && joining->sizes[others[count]] > SPECK_VOXELS / 2;
    }
    if (!add_steps_between(lines, last, edges->nodes.items[node])) return false;
    last = edges->nodes.items[node];
    line.step_count = (uint32_t)lines->steps.count - line.first_step;
    *merged = line.step_count <= MOST_STEPS_IN_2D;
  }
  *merged = *merged && count == 3;
  if (!*merged) lines->steps.count = line.first_step;
  others[3] = others[2];
  line.regions = region_set_of(others);
  return !*merged || VECTOR_PUSH(&lines->list, line);
}

// In 2D, where edge k is node k. Here `partners` links the nodes that share specks into lists.
static bool join_nodes(Joining *joining, const Segmentation *segmentation, JunctionLines *lines) {
  const JunctionEdges *edges = &joining->edges;
  const uint32_t count = (uint32_t)edges->list.count;
  uint32_t *seen = memory_zeroed(segmentation->count + (size_t)1, sizeof *seen); // a node, from 1
  joining->kinds = memory_zeroed(count, sizeof *joining->kinds);
  joining->partners = memory_new(count, sizeof *joining->partners);
  bool ok = seen != NULL && joining->kinds != NULL && joining->partners != NULL;
  for (uint32_t node = 0; ok && node < count; node++) {
    joining->partners[node] = NO_END;
    for (int k = 0; k < 4; k++) {
      const RegionId region = edges->list.items[node].regions.ids[k];
      if (joining->sizes[region] > SPECK_VOXELS / 2) continue;
      if (seen[region] != 0) sets_unite(joining->sets, node, seen[region] - 1);
      seen[region] = node + 1;
    }
  }
  memory_free(seen);
  for (uint32_t node = count; ok && node-- > 0;) {
    const uint32_t root = sets_find(joining->sets, node);
    if (root == node) continue;
    joining->partners[node] = joining->partners[root];
    joining->partners[root] = node;
  }
  for (uint32_t node = 0; ok && node < count; node++) {
    const uint32_t root = sets_find(joining->sets, node);
    bool merged = joining->kinds[root] == EDGE_GONE;
    if (root == node && joining->partners[node] != NO_END)
      ok = merge_nodes(joining, node, lines, &merged);
    if (merged) joining->kinds[root] = EDGE_GONE;
    const JunctionLine line = {
        edges->list.items[node].regions, edges->nodes.items[node], {NO_VERTEX, NO_VERTEX}, 0, 0};
    ok = ok && (merged || VECTOR_PUSH(&lines->list, line));
  }
  return ok;
}

bool junction_lines_find(JunctionLines *lines, const Segmentation *segmentation) {
  Joining joining = {0};
  bool ok = junction_edges_find(&joining.edges, segmentation) && VECTOR_RESERVE(&lines->steps, 1);
  if (ok) {
    joining.sizes = small_sizes(segmentation);
    joining.sets = sets_new(joining.edges.nodes.count);
    ok =
        joining.sizes != NULL && joining.sets != NULL &&
        (segmentation->partition->lattice.dimension == 2 ? join_nodes(&joining, segmentation, lines)
                                                         : join_edges(&joining, lines));
  }
  junction_edges_free(&joining.edges);
  memory_free(joining.sizes);
  memory_free(joining.sets);
  memory_free(joining.kinds);
  memory_free(joining.partners);
  return ok;
}

void junction_lines_free(JunctionLines *lines) {
  VECTOR_FREE(&lines->list);
  VECTOR_FREE(&lines->steps);
  VECTOR_FREE(&lines->vertices);
}
