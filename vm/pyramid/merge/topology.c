#include "pyramid/merge/topology.h"

#include "base/task.h"
#include "maps/explicit_sides.h"
#include "maps/surfaces.h"
#include "pyramid/merge/neighbour_graph.h"

typedef struct RegionTopology {
  RegionId parent; // in the inclusion tree; it may have merged since, so look it up in the graph
  int64_t cavities;
  int64_t euler_characteristic; // kept up to date in 3D only
} RegionTopology;

struct Topology {
  const ExplicitImageMap *explicit_map;
  const Segmentation *segmentation;
  NeighbourGraph graph;
  RegionTopology *regions;
  uint64_t *marks[2]; // as bits by dart, of ridges and of vertices; clear between calls
};

static RegionId topology_find(const Topology *topology, RegionId region) {
  return neighbour_graph_find(&topology->graph, region);
}

// The region that now holds a piece, which is a region of the finest segmentation.
static RegionId topology_of_piece(const Topology *topology, RegionId piece) {
  return topology_find(topology, topology->segmentation->owners[piece]);
}

static RegionId topology_of_dart(const Topology *topology, Dart dart) {
  const Sides *sides = topology->explicit_map->sides;
  return topology_of_piece(topology, sides->pieces[side_of(sides, dart)]);
}

// The darts where walls meet: in 3D those round one end of an edge, and in 2D those round a vertex.
// They are consecutive, two for each wall.
typedef struct Ridge {
  Dart first, end;
} Ridge;

static inline Ridge ridge_of(const ExplicitImageMap *explicit_map, Dart dart) {
  const uint64_t *starts =
      explicit_map->image.map.dimension == 3 ? explicit_map->end_darts : explicit_map->first_darts;
  const Dart end = bits_next(starts, dart + 1, explicit_map->image.map.limit);
  while (!bits_get(starts, dart)) dart--;
  return (Ridge){dart, end};
}

// Lists the darts of one side of a wall, edge by edge.
static bool wall_darts(const ExplicitImageMap *explicit_map, uint32_t wall, IndexList *darts) {
  const Map *map = &explicit_map->image.map;
  const Dart first = explicit_map->sides->first_darts[wall];
  Dart dart = first;
  do {
    const Dart far = map_alpha(map, 0, dart);
    if (!VECTOR_PUSH(darts, dart) || !VECTOR_PUSH(darts, far)) return false;
    dart = map_alpha(map, 1, far);
  } while (dart != first && map->dimension == 3);
  return true;
}

// Where four walls meet, the regions across from each other touch.
static bool add_diagonals(const Topology *topology, Ridge ridge) {
  const Map *map = &topology->explicit_map->image.map;
  const int n = map->dimension;
  RegionId round[4];
  Dart dart = ridge.first;
  for (size_t k = 0; k < 4; k++) {
    round[k] = topology_of_dart(topology, dart);
    dart = map_alpha(map, n, map_alpha(map, n - 1, dart));
  }
  return neighbour_graph_add(&topology->graph, round[0], round[2], NO_WALL) &&
         neighbour_graph_add(&topology->graph, round[1], round[3], NO_WALL);
}

static bool find_touches(const Topology *topology) {
  const Sides *sides = topology->explicit_map->sides;
  const Map *map = &topology->explicit_map->image.map;
  bool ok = true;
  for (uint32_t side = 0; ok && side < sides->count; side += 2) {
    ok = neighbour_graph_add(&topology->graph, topology_of_piece(topology, sides->pieces[side]),
                             topology_of_piece(topology, sides->pieces[side + 1]), side / 2) &&
         task_continues();
  }
  for (Ridge ridge = {.end = 1}; ok && ridge.end < map->limit;) {
    ridge = ridge_of(topology->explicit_map, ridge.end);
    const bool other_end = map->dimension == 3 && map_alpha(map, 0, ridge.first) < ridge.first;
    ok = ridge.end - ridge.first < 8 || other_end || add_diagonals(topology, ridge);
  }
  return ok;
}

static bool describe_regions(const Topology *topology, ImageMap *level) {
  const int n = level->map.dimension;
  for (RegionId region = 1; region <= level->segmentation->count; region++) {
    int64_t betti[3] = {0};
    if (!region_betti(level, region, betti)) return false;
    topology->regions[region].parent = level->surfaces->parents[region];
    topology->regions[region].cavities = betti[n - 1];
    topology->regions[region].euler_characteristic = 1 - betti[1] + betti[2];
  }
  return true;
}

Topology *topology_new(ImageMap *level) {
  ExplicitImageMap *explicit_map = (ExplicitImageMap *)level_reduction(level).base;
  Topology *topology =
      explicit_sides(explicit_map) != NULL ? memory_zeroed(1, sizeof *topology) : NULL;
  if (topology == NULL) return NULL;
  const size_t count = level->segmentation->count + (size_t)1;
  *topology = (Topology){.explicit_map = explicit_map,
                         .segmentation = level->segmentation,
                         .regions = memory_zeroed(count, sizeof(RegionTopology)),
                         .marks = {bits_new(level->map.limit), bits_new(level->map.limit)}};
  if (topology->regions != NULL && topology->marks[0] != NULL && topology->marks[1] != NULL &&
      neighbour_graph_init(&topology->graph, count) && find_touches(topology) &&
      describe_regions(topology, level)) {
    return topology;
  }
  topology_free(topology);
  return NULL;
}

void topology_free(Topology *topology) {
  if (topology == NULL) return;
  neighbour_graph_free(&topology->graph);
  memory_free(topology->regions);
  memory_free(topology->marks[0]);
  memory_free(topology->marks[1]);
  memory_free(topology);
}

static void betti_of(const Topology *topology, int64_t cavities, int64_t euler_characteristic,
                     int64_t betti[3]) {
  const bool solid = topology->explicit_map->image.map.dimension == 3;
  betti[0] = 1;
  betti[1] = solid ? 1 + cavities - euler_characteristic : cavities;
  betti[2] = solid ? cavities : 0;
}

void topology_betti(const Topology *topology, RegionId region, int64_t betti[3]) {
  betti_of(topology, topology->regions[region].cavities,
           topology->regions[region].euler_characteristic, betti);
}

bool topology_encloses(Topology *topology, RegionId outer, RegionId inner) {
  return topology_find(topology, topology->regions[inner].parent) == outer;
}

// Two regions, and the walls between them. The small region is the one with fewer touches.
typedef struct Interface {
  RegionId small, large;
  IndexList walls;
  IndexList darts; // of one side of each wall
} Interface;

// On the way, drops the touches of the small region that lead back to itself.
static bool interface_init(Interface *interface, const Topology *topology, RegionId a, RegionId b) {
  Neighbourhood *regions = topology->graph.regions;
  const bool a_is_small = regions[a].touches.count < regions[b].touches.count;
  *interface = (Interface){.small = a_is_small ? a : b, .large = a_is_small ? b : a};
  Neighbourhood *small = &regions[interface->small];
  for (size_t k = 0; k < small->touches.count;) {
    const Touch touch = small->touches.items[k];
    const RegionId other = topology_find(topology, touch.other);
    if (other == interface->small) {
      small->touches.items[k] = small->touches.items[--small->touches.count];
      continue;
    }
    k++;
    if (other != interface->large || touch.wall == NO_WALL) continue;
    if (!VECTOR_PUSH(&interface->walls, touch.wall) ||
        !wall_darts(topology->explicit_map, touch.wall, &interface->darts))
      return false;
  }
  return true;
}

static void interface_free(Interface *interface) {
  VECTOR_FREE(&interface->walls);
  VECTOR_FREE(&interface->darts);
}

// Finds the region of each voxel in the 2x2x2 window round a vertex. The vertex's darts give some
// of the voxels, and the others are reached from these without crossing a wall. A voxel that is not
// reached (in 2D, or if it belongs to a second vertex at the same pointel) repeats the region of
// the first dart.
static void window_regions(const Topology *topology, const ExplicitVertex *vertex,
                           RegionId regions[8]) {
  const ExplicitImageMap *explicit_map = topology->explicit_map;
  const Precodes *precodes = explicit_map->precodes;
  const Precode *precode = &precodes->of[junction_precode(vertex->junction)];
  const Dart end = vertex->first_dart + junction_darts(precodes, vertex->junction);
  unsigned known = 0;
  regions[0] = topology_of_dart(topology, vertex->first_dart);
  for (size_t corner = 1; corner < 8; corner++) regions[corner] = regions[0];
  for (Dart dart = vertex->first_dart; dart < end; dart++) {
    const unsigned corner = precodes->corner[explicit_window_dart(explicit_map, dart)];
    if ((known >> corner & 1) == 0) regions[corner] = topology_of_dart(topology, dart);
    known |= 1U << corner;
  }
  for (unsigned before = 0;
       explicit_map->image.map.dimension == 3 && known != before && known != UINT8_MAX;) {
    before = known;
    for (unsigned dart = 0; dart < WINDOW_DARTS; dart++) {
      const unsigned from = precodes->corner[dart];
      if ((precode->turns[dart / TURNS] >> dart % TURNS & 1) != 0 || (known >> from & 1) == 0)
        continue;
      regions[precodes->corner[dart ^ 1]] = regions[from];
      known |= 1U << precodes->corner[dart ^ 1];
    }
  }
}

// What a pointel adds to the Euler characteristic of a set, given which of its 8 voxels the set
// holds, as bits. With all 8, the pointel is an inner vertex. With all but two opposite corners,
// the set counts as a disc there, and not as a ring, since voxels do not touch by a corner.
static int pointel_term(unsigned voxels) {
  return (voxels == 0x7e || voxels == 0xbd || voxels == 0xdb || voxels == 0xe7) - (voxels == 0xff);
}

static int vertex_change(const Topology *topology, const Interface *interface,
                         const ExplicitVertex *vertex) {
  if (topology->explicit_map->precodes->of[junction_precode(vertex->junction)].twin != 0) return -1;
  RegionId regions[8];
  window_regions(topology, vertex, regions);
  unsigned small = 0;
  unsigned large = 0;
  for (unsigned corner = 0; corner < 8; corner++) {
    small |= (unsigned)(regions[corner] == interface->small) << corner;
    large |= (unsigned)(regions[corner] == interface->large) << corner;
  }
  return pointel_term(small | large) - pointel_term(small) - pointel_term(large);
}

static bool is_inside_union(const Topology *topology, const Interface *interface, Ridge ridge) {
  for (Dart dart = ridge.first; dart < ridge.end; dart += 2) {
    const RegionId region = topology_of_dart(topology, dart);
    if (region != interface->small && region != interface->large) return false;
  }
  return true;
}

// How much the Euler characteristic of the union exceeds the sum of the two. Each face, edge and
// vertex that comes to lie inside the union counts -1, +1 and -1. The first pass marks what it has
// counted, and the second clears the marks.
static int64_t euler_change(const Topology *topology, const Interface *interface) {
  const ExplicitImageMap *explicit_map = topology->explicit_map;
  int64_t ends = 0;
  int64_t change = -(int64_t)interface->walls.count;
  for (int clearing = 0; clearing < 2; clearing++) {
    for (size_t k = 0; k < interface->darts.count; k++) {
      const Ridge ridge = ridge_of(explicit_map, interface->darts.items[k]);
      const ExplicitVertex *vertex = explicit_vertex(explicit_map, ridge.first);
      if (clearing == 0 && !bits_get(topology->marks[0], ridge.first))
        ends += is_inside_union(topology, interface, ridge);
      if (clearing == 0 && !bits_get(topology->marks[1], vertex->first_dart))
        change += vertex_change(topology, interface, vertex);
      (clearing == 0 ? bits_set : bits_clear)(topology->marks[0], ridge.first);
      (clearing == 0 ? bits_set : bits_clear)(topology->marks[1], vertex->first_dart);
    }
  }
  return change + ends / 2;
}

// Fills in the cavities and the Euler characteristic of the union `both`. To list the regions that
// the union encloses, as neighbour_graph_split does, set its parent first.
static bool measure_union(Topology *topology, RegionId a, RegionId b, RegionTopology *both,
                          IndexList *enclosed) {
  Interface interface;
  uint64_t components = 0;
  const bool ok = interface_init(&interface, topology, a, b) &&
                  neighbour_graph_split(&topology->graph, interface.small, interface.large,
                                        both->parent, &components, enclosed);
  both->cavities = topology->regions[interface.large].cavities + (int64_t)components - 1;
  if (ok && topology->explicit_map->image.map.dimension == 3) {
    both->euler_characteristic = topology->regions[a].euler_characteristic +
                                 topology->regions[b].euler_characteristic +
                                 euler_change(topology, &interface);
  }
  interface_free(&interface);
  return ok;
}

bool topology_union_betti(Topology *topology, RegionId a, RegionId b, int64_t betti[3]) {
  RegionTopology both = {0};
  if (!measure_union(topology, a, b, &both, NULL)) return false;
  betti_of(topology, both.cavities, both.euler_characteristic, betti);
  return true;
}

// If only two walls at the ridge of `dart` still part different regions, gives the one that `dart`
// is not on: the two walls then belong to one face. Otherwise gives NO_WALL.
static uint32_t wall_beyond(const Topology *topology, Dart dart) {
  const Ridge ridge = ridge_of(topology->explicit_map, dart);
  uint32_t beyond = NO_WALL;
  for (Dart pair = ridge.first; pair < ridge.end; pair += 2) {
    if (pair == dart || pair + 1 == dart ||
        topology_of_dart(topology, pair) == topology_of_dart(topology, pair + 1))
      continue;
    if (beyond != NO_WALL) return NO_WALL;
    beyond = side_of(topology->explicit_map->sides, pair) / 2;
  }
  return beyond;
}

bool topology_contact_faces(Topology *topology, RegionId a, RegionId b, uint64_t *faces) {
  Interface interface;
  IndexMap places = {0};
  uint32_t *sets = interface_init(&interface, topology, a, b) &&
                           index_map_reserve(&places, interface.walls.count + 1)
                       ? sets_new(interface.walls.count)
                       : NULL;
  const bool ok = sets != NULL;
  *faces = interface.walls.count;
  for (size_t k = 0; ok && k < interface.walls.count; k++)
    *index_map_slot(&places, interface.walls.items[k] + 1) = k;
  for (size_t k = 0; ok && *faces > 1 && k < interface.darts.count; k++) {
    const uint32_t own = side_of(topology->explicit_map->sides, interface.darts.items[k]) / 2;
    const uint32_t beyond = wall_beyond(topology, interface.darts.items[k]);
    if (beyond == NO_WALL) continue;
    *faces -= sets_unite(sets, (uint32_t)index_map_get(&places, own + (uint64_t)1),
                         (uint32_t)index_map_get(&places, beyond + (uint64_t)1));
  }
  memory_free(sets);
  index_map_free(&places);
  interface_free(&interface);
  return ok;
}

// Lists the regions that share a wall, an edge or a vertex with this one, with repeats.
static bool list_near(const Topology *topology, RegionId region, IndexList *near) {
  const Neighbourhood *own = &topology->graph.regions[region];
  IndexList darts = {0};
  bool ok = true;
  for (size_t k = 0; ok && k < own->touches.count; k++) {
    const Touch touch = own->touches.items[k];
    const RegionId other = topology_find(topology, touch.other);
    ok = other == region ||
         (VECTOR_PUSH(near, other) &&
          (touch.wall == NO_WALL || wall_darts(topology->explicit_map, touch.wall, &darts)));
  }
  for (size_t k = 0; ok && k < darts.count; k += 2) {
    RegionId regions[8];
    window_regions(topology, explicit_vertex(topology->explicit_map, darts.items[k]), regions);
    for (size_t corner = 0; ok && corner < 8; corner++)
      ok = regions[corner] == region || VECTOR_PUSH(near, regions[corner]);
  }
  VECTOR_FREE(&darts);
  return ok;
}

bool topology_merge(Topology *topology, RegionId staying, RegionId joining, IndexList *disturbed) {
  RegionTopology *regions = topology->regions;
  const bool was_inside = topology_encloses(topology, joining, staying);
  RegionTopology both = {
      .parent = topology_find(topology, regions[was_inside ? joining : staying].parent)};
  IndexList enclosed = {0};
  bool ok = measure_union(topology, staying, joining, &both, &enclosed) &&
            (disturbed == NULL ||
             (list_near(topology, joining, disturbed) && index_list_append(disturbed, &enclosed) &&
              (!was_inside || list_near(topology, staying, disturbed))));
  for (size_t k = 0; ok && k < enclosed.count; k++) {
    RegionTopology *region = &regions[enclosed.items[k]];
    if (topology_find(topology, region->parent) == both.parent) region->parent = staying;
  }
  VECTOR_FREE(&enclosed);
  if (!ok || !neighbour_graph_merge(&topology->graph, staying, joining)) return false;
  regions[topology_find(topology, staying)] = both;
  return true;
}
