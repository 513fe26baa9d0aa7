#include "pyramid/merge/neighbourhood.h"

#include "base/task.h"

bool wall_darts(const ExplicitImageMap *skeleton, uint32_t wall, IndexList *darts) {
  const Map *map = &skeleton->image.map;
  const Dart first = skeleton->sides->first_darts[wall];
  Dart dart = first;
  do {
    const Dart far = map_alpha(map, 0, dart);
    if (!VECTOR_PUSH(darts, dart) || !VECTOR_PUSH(darts, far)) return false;
    dart = map_alpha(map, 1, far);
  } while (dart != first && map->dimension == 3);
  return true;
}

// One search starts from each neighbour. They advance in turn, a touch at a time, and join when
// they meet, so the work stops as soon as at most one is still going.
typedef struct Front {
  RegionId region;
  uint32_t next; // of its touches
} Front;

typedef struct Group {
  uint32_t parent;
  uint32_t fronts; // unfinished
} Group;

typedef struct Search {
  Topology *topology;
  RegionId small, large;
  VECTOR(Front) fronts;
  VECTOR(Group) groups;
  IndexList visited;
  uint64_t separate, going;
} Search;

static uint32_t group_of(const Search *search, RegionId region) {
  Group *groups = search->groups.items;
  uint32_t group = search->topology->regions[region].group;
  while (groups[group].parent != group)
    group = groups[group].parent = groups[groups[group].parent].parent;
  return group;
}

static bool is_visited(const Search *search, RegionId region) {
  return search->topology->regions[region].visit == search->topology->visits;
}

static bool visit(Search *search, RegionId region, uint32_t group) {
  search->topology->regions[region].visit = search->topology->visits;
  search->topology->regions[region].group = group;
  search->groups.items[group].fronts++;
  return VECTOR_PUSH(&search->fronts, (Front){region, 0}) && VECTOR_PUSH(&search->visited, region);
}

static bool start_searches(Search *search) {
  const Neighbourhood *small = &search->topology->regions[search->small];
  for (size_t k = 0; k < small->touches.count; k++) {
    const RegionId other = topology_find(search->topology, small->touches.items[k].other);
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
  const Neighbourhood *region = &search->topology->regions[front->region];
  const uint32_t own = group_of(search, front->region);
  if (front->next == region->touches.count) {
    search->going -= --search->groups.items[own].fronts == 0;
    *front = search->fronts.items[--search->fronts.count];
    return true;
  }
  const RegionId other =
      topology_find(search->topology, region->touches.items[front->next++].other);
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

static bool list_enclosed(Search *search, RegionId free, IndexList *enclosed) {
  // If the free group has ended, the one still going is enclosed too.
  if (is_finished(search, free) && !run(search, 0)) return false;
  for (size_t k = 0; k < search->visited.count; k++) {
    const RegionId region = (RegionId)search->visited.items[k];
    if (!is_finished(search, region) ||
        (is_visited(search, free) && group_of(search, region) == group_of(search, free)))
      continue;
    if (!VECTOR_PUSH(enclosed, region)) return false;
  }
  return true;
}

bool split_neighbours(Topology *topology, RegionId small, RegionId large, RegionId free,
                      uint64_t *groups, IndexList *enclosed) {
  topology->visits++;
  Search search = {.topology = topology, .small = small, .large = large};
  const bool ok =
      start_searches(&search) && run(&search, 1) &&
      (enclosed == NULL || search.separate < 2 || list_enclosed(&search, free, enclosed));
  *groups = search.separate;
  VECTOR_FREE(&search.fronts);
  VECTOR_FREE(&search.groups);
  VECTOR_FREE(&search.visited);
  return ok;
}
