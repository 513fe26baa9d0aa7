#include "pyramid/merge/neighbour_graph.h"

#include "base/task.h"

bool neighbour_graph_init(NeighbourGraph *graph, size_t count) {
  *graph = (NeighbourGraph){count, sets_new(count), memory_zeroed(count, sizeof(Neighbourhood)), 0};
  return graph->sets != NULL && graph->regions != NULL;
}

void neighbour_graph_free(NeighbourGraph *graph) {
  for (size_t region = 0; graph->regions != NULL && region < graph->count; region++)
    VECTOR_FREE(&graph->regions[region].touches);
  memory_free(graph->sets);
  memory_free(graph->regions);
}

bool neighbour_graph_add(const NeighbourGraph *graph, RegionId a, RegionId b, uint32_t wall) {
  return a == b || (VECTOR_PUSH(&graph->regions[a].touches, (Touch){b, wall}) &&
                    VECTOR_PUSH(&graph->regions[b].touches, (Touch){a, wall}));
}

// Appends the shorter list of touches to the longer, so that a touch is copied only log n times.
bool neighbour_graph_merge(const NeighbourGraph *graph, RegionId a, RegionId b) {
  const bool a_has_more = graph->regions[a].touches.count > graph->regions[b].touches.count;
  Neighbourhood *more = &graph->regions[a_has_more ? a : b];
  Neighbourhood *fewer = &graph->regions[a_has_more ? b : a];
  if (!VECTOR_APPEND(&more->touches, fewer->touches.items, fewer->touches.count)) return false;
  VECTOR_FREE(&fewer->touches);
  const Neighbourhood both = {.touches = more->touches};
  *more = (Neighbourhood){0};
  sets_unite(graph->sets, a, b);
  graph->regions[neighbour_graph_find(graph, a)] = both;
  return true;
}

// To split the graph, one search starts from each neighbour of `small`. The searches take turns,
// one touch at a time, and form a group when they meet. A group that runs out of regions is a whole
// component. The work stops when at most one group is still going, so the largest component is
// seldom walked to its end.

// A region that a search has reached, and whose touches it has not all followed.
typedef struct Front {
  RegionId region;
  uint32_t next; // the index of the touch to follow next
} Front;

typedef struct Group {
  uint32_t parent; // a union-find over the groups
  uint32_t fronts; // how many it has left
} Group;

typedef struct Search {
  NeighbourGraph *graph;
  RegionId small, large;
  VECTOR(Front) fronts;
  VECTOR(Group) groups;
  IndexList visited;
  uint64_t separate, going; // groups that have not met, and those of them with fronts left
} Search;

static uint32_t group_of(const Search *search, RegionId region) {
  Group *groups = search->groups.items;
  uint32_t group = search->graph->regions[region].group;
  while (groups[group].parent != group)
    group = groups[group].parent = groups[groups[group].parent].parent;
  return group;
}

static bool is_visited(const Search *search, RegionId region) {
  return search->graph->regions[region].visit == search->graph->visits;
}

static bool visit(Search *search, RegionId region, uint32_t group) {
  search->graph->regions[region].visit = search->graph->visits;
  search->graph->regions[region].group = group;
  search->groups.items[group].fronts++;
  return VECTOR_PUSH(&search->fronts, (Front){region, 0}) && VECTOR_PUSH(&search->visited, region);
}

static bool start_searches(Search *search) {
  const Neighbourhood *small = &search->graph->regions[search->small];
  for (size_t k = 0; k < small->touches.count; k++) {
    const RegionId other = neighbour_graph_find(search->graph, small->touches.items[k].other);
    if (other == search->small || other == search->large || is_visited(search, other)) continue;
    const uint32_t group = (uint32_t)search->groups.count;
    if (!VECTOR_PUSH(&search->groups, (Group){group, 0}) || !visit(search, other, group))
      return false;
  }
  search->separate = search->going = search->groups.count;
  return true;
}

// Takes the next touch of a front, or drops the front if it has none left.
static bool advance(Search *search, size_t index) {
  Front *front = &search->fronts.items[index];
  const Neighbourhood *region = &search->graph->regions[front->region];
  const uint32_t own = group_of(search, front->region);
  if (front->next == region->touches.count) {
    search->going -= --search->groups.items[own].fronts == 0;
    *front = search->fronts.items[--search->fronts.count];
    return true;
  }
  const RegionId other =
      neighbour_graph_find(search->graph, region->touches.items[front->next++].other);
  if (other == search->small || other == search->large) return true;
  if (!is_visited(search, other)) return visit(search, other, own);
  const uint32_t met = group_of(search, other);
  if (met == own) return true;
  search->groups.items[met].parent = own;
  search->groups.items[own].fronts += search->groups.items[met].fronts;
  search->separate--;
  search->going--;
  return true;
}

static bool run(Search *search, uint64_t most_going) {
  for (size_t index = 0; search->going > most_going; index++) {
    if (index >= search->fronts.count) index = 0;
    if (!advance(search, index) || !task_continues()) return false;
  }
  return true;
}

static bool is_finished(const Search *search, RegionId region) {
  return is_visited(search, region) && search->groups.items[group_of(search, region)].fronts == 0;
}

static bool list_enclosed(Search *search, RegionId outer, IndexList *enclosed) {
  // If the group of `outer` has ended, the group that is still going is enclosed too.
  if (is_finished(search, outer) && !run(search, 0)) return false;
  for (size_t k = 0; k < search->visited.count; k++) {
    const RegionId region = (RegionId)search->visited.items[k];
    if (!is_finished(search, region) ||
        (is_visited(search, outer) && group_of(search, region) == group_of(search, outer)))
      continue;
    if (!VECTOR_PUSH(enclosed, region)) return false;
  }
  return true;
}

bool neighbour_graph_split(NeighbourGraph *graph, RegionId small, RegionId large, RegionId outer,
                           uint64_t *components, IndexList *enclosed) {
  graph->visits++;
  Search search = {.graph = graph, .small = small, .large = large};
  const bool ok =
      start_searches(&search) && run(&search, 1) &&
      (enclosed == NULL || search.separate < 2 || list_enclosed(&search, outer, enclosed));
  *components = search.separate;
  VECTOR_FREE(&search.fronts);
  VECTOR_FREE(&search.groups);
  VECTOR_FREE(&search.visited);
  return ok;
}
