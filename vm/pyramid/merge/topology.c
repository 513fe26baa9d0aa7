// A region's cavities are the parts of the region graph that it cuts off, where regions that share
// only an edge count as connected. Its Euler characteristic changes only at the contact. Its
// tunnels follow from the two.
#include "pyramid/merge/topology.h"

#include "base/task.h"
#include "maps/surfaces.h"
#include "pyramid/merge/neighbourhood.h"

static bool add_touch(const Topology *topology, RegionId a, RegionId b, uint32_t wall) {
  return a == b || (VECTOR_PUSH(&topology->regions[a].touches, (Touch){b, wall}) &&
                    VECTOR_PUSH(&topology->regions[b].touches, (Touch){a, wall}));
}

// Where four walls meet, the regions across from each other touch.
static bool add_diagonals(const Topology *topology, Hinge hinge) {
  const Map *map = &topology->skeleton->image.map;
  const int n = map->dimension;
  RegionId round[4];
  Dart dart = hinge.first;
  for (size_t k = 0; k < 4; k++) {
    round[k] = topology_of_dart(topology, dart);
    dart = map_alpha(map, n, map_alpha(map, n - 1, dart));
  }
  return add_touch(topology, round[0], round[2], NO_WALL) &&
         add_touch(topology, round[1], round[3], NO_WALL);
}

static bool find_touches(const Topology *topology) {
  const Sides *sides = topology->skeleton->sides;
  const Map *map = &topology->skeleton->image.map;
  bool ok = true;
  for (uint32_t side = 0; ok && side < sides->count; side += 2) {
    ok = add_touch(topology, topology_of_piece(topology, sides->pieces[side]),
                   topology_of_piece(topology, sides->pieces[side + 1]), side / 2) &&
         task_continues();
  }
  for (Hinge hinge = {.end = 1}; ok && hinge.end < map->limit;) {
    hinge = hinge_of(topology->skeleton, hinge.end);
    const bool other_end = map->dimension == 3 && map_alpha(map, 0, hinge.first) < hinge.first;
    ok = hinge.end - hinge.first < 8 || other_end || add_diagonals(topology, hinge);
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
  ExplicitImageMap *skeleton = (ExplicitImageMap *)level_reduction(level).base;
  Topology *topology = explicit_sides(skeleton) != NULL ? memory_zeroed(1, sizeof *topology) : NULL;
  if (topology == NULL) return NULL;
  const size_t count = level->segmentation->count + (size_t)1;
  *topology = (Topology){skeleton,
                         level->segmentation,
                         sets_new(count),
                         memory_zeroed(count, sizeof(Neighbourhood)),
                         0,
                         {bits_new(level->map.limit), bits_new(level->map.limit)}};
  if (topology->sets != NULL && topology->regions != NULL && topology->marks[0] != NULL &&
      topology->marks[1] != NULL && find_touches(topology) && describe_regions(topology, level)) {
    return topology;
  }
  topology_free(topology);
  return NULL;
}

void topology_free(Topology *topology) {
  if (topology == NULL) return;
  for (size_t region = 0; topology->regions != NULL && region <= topology->segmentation->count;
       region++) {
    VECTOR_FREE(&topology->regions[region].touches);
  }
  memory_free(topology->sets);
  memory_free(topology->regions);
  memory_free(topology->marks[0]);
  memory_free(topology->marks[1]);
  memory_free(topology);
}

static void betti_of(const Topology *topology, int64_t cavities, int64_t euler_characteristic,
                     int64_t betti[3]) {
  const bool solid = topology->skeleton->image.map.dimension == 3;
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

// Two regions, and the walls between them.
typedef struct Seam {
  RegionId small, large;
  IndexList walls;
  IndexList darts; // of one side of each
} Seam;

static bool seam_init(Seam *seam, const Topology *topology, RegionId a, RegionId b) {
  const bool a_is_small = topology->regions[a].touches.count < topology->regions[b].touches.count;
  *seam = (Seam){.small = a_is_small ? a : b, .large = a_is_small ? b : a};
  Neighbourhood *small = &topology->regions[seam->small];
  for (size_t k = 0; k < small->touches.count;) {
    const Touch touch = small->touches.items[k];
    const RegionId other = topology_find(topology, touch.other);
    if (other == seam->small) {
      small->touches.items[k] = small->touches.items[--small->touches.count];
      continue;
    }
    k++;
    if (other != seam->large || touch.wall == NO_WALL) continue;
    if (!VECTOR_PUSH(&seam->walls, touch.wall) ||
        !wall_darts(topology->skeleton, touch.wall, &seam->darts))
      return false;
  }
  return true;
}

static void seam_free(Seam *seam) {
  VECTOR_FREE(&seam->walls);
  VECTOR_FREE(&seam->darts);
}

// The regions of the voxels at a vertex. Its darts give some, and the others are reached from those
// without crossing a wall. A corner that only a twin vertex touches, or that 2D lacks, repeats one.
static void window_regions(const Topology *topology, const ExplicitVertex *vertex,
                           RegionId regions[8]) {
  const ExplicitImageMap *skeleton = topology->skeleton;
  const Precodes *precodes = skeleton->precodes;
  const Precode *precode = &precodes->of[junction_precode(vertex->junction)];
  const Dart end = vertex->first_dart + junction_darts(precodes, vertex->junction);
  unsigned known = 0;
  regions[0] = topology_of_dart(topology, vertex->first_dart);
  for (size_t corner = 1; corner < 8; corner++) regions[corner] = regions[0];
  for (Dart dart = vertex->first_dart; dart < end; dart++) {
    const unsigned corner = precodes->corner[skeleton->window_darts[dart]];
    if ((known >> corner & 1) == 0) regions[corner] = topology_of_dart(topology, dart);
    known |= 1U << corner;
  }
  for (unsigned before = 0;
       skeleton->image.map.dimension == 3 && known != before && known != UINT8_MAX;) {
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

// What a pointel adds to the Euler characteristic of a set of its voxels. A set that leaves out two
// opposite corners is a disc there, and not a ring.
static int pointel_term(unsigned voxels) {
  return (voxels == 0x7e || voxels == 0xbd || voxels == 0xdb || voxels == 0xe7) - (voxels == 0xff);
}

static int vertex_change(const Topology *topology, const Seam *seam, const ExplicitVertex *vertex) {
  if (topology->skeleton->precodes->of[junction_precode(vertex->junction)].twin != 0) return -1;
  RegionId regions[8];
  window_regions(topology, vertex, regions);
  unsigned small = 0;
  unsigned large = 0;
  for (unsigned corner = 0; corner < 8; corner++) {
    small |= (unsigned)(regions[corner] == seam->small) << corner;
    large |= (unsigned)(regions[corner] == seam->large) << corner;
  }
  return pointel_term(small | large) - pointel_term(small) - pointel_term(large);
}

static bool is_inside_union(const Topology *topology, const Seam *seam, Hinge hinge) {
  for (Dart dart = hinge.first; dart < hinge.end; dart += 2) {
    const RegionId region = topology_of_dart(topology, dart);
    if (region != seam->small && region != seam->large) return false;
  }
  return true;
}

// The union gains the faces, edges and vertices that come to lie inside it, with alternate signs.
static int64_t euler_change(const Topology *topology, const Seam *seam) {
  const ExplicitImageMap *skeleton = topology->skeleton;
  int64_t ends = 0;
  int64_t change = -(int64_t)seam->walls.count;
  for (int clearing = 0; clearing < 2; clearing++) {
    for (size_t k = 0; k < seam->darts.count; k++) {
      const Hinge hinge = hinge_of(skeleton, seam->darts.items[k]);
      const ExplicitVertex *vertex = explicit_vertex(skeleton, hinge.first);
      if (clearing == 0 && !bits_get(topology->marks[0], hinge.first))
        ends += is_inside_union(topology, seam, hinge);
      if (clearing == 0 && !bits_get(topology->marks[1], vertex->first_dart))
        change += vertex_change(topology, seam, vertex);
      (clearing == 0 ? bits_set : bits_clear)(topology->marks[0], hinge.first);
      (clearing == 0 ? bits_set : bits_clear)(topology->marks[1], vertex->first_dart);
    }
  }
  return change + ends / 2;
}

// Fills in the cavities and the Euler characteristic of `both`, whose parent is set.
static bool measure_union(Topology *topology, RegionId a, RegionId b, Neighbourhood *both,
                          IndexList *enclosed) {
  Seam seam;
  uint64_t groups = 0;
  const bool ok =
      seam_init(&seam, topology, a, b) &&
      split_neighbours(topology, seam.small, seam.large, both->parent, &groups, enclosed);
  both->cavities = topology->regions[seam.large].cavities + (int64_t)groups - 1;
  if (ok && topology->skeleton->image.map.dimension == 3) {
    both->euler_characteristic = topology->regions[a].euler_characteristic +
                                 topology->regions[b].euler_characteristic +
                                 euler_change(topology, &seam);
  }
  seam_free(&seam);
  return ok;
}

bool topology_union_betti(Topology *topology, RegionId a, RegionId b, int64_t betti[3]) {
  Neighbourhood both = {0};
  if (!measure_union(topology, a, b, &both, NULL)) return false;
  betti_of(topology, both.cavities, both.euler_characteristic, betti);
  return true;
}

// The other wall at a hinge where only two are left, or NO_WALL.
static uint32_t wall_beyond(const Topology *topology, Dart dart) {
  const Hinge hinge = hinge_of(topology->skeleton, dart);
  uint32_t beyond = NO_WALL;
  for (Dart pair = hinge.first; pair < hinge.end; pair += 2) {
    if (pair == dart || pair + 1 == dart ||
        topology_of_dart(topology, pair) == topology_of_dart(topology, pair + 1))
      continue;
    if (beyond != NO_WALL) return NO_WALL;
    beyond = side_of(topology->skeleton->sides, pair) / 2;
  }
  return beyond;
}

bool topology_contact_faces(Topology *topology, RegionId a, RegionId b, uint64_t *faces) {
  Seam seam;
  IndexMap places = {0};
  uint32_t *sets =
      seam_init(&seam, topology, a, b) && index_map_reserve(&places, seam.walls.count + 1)
          ? sets_new(seam.walls.count)
          : NULL;
  const bool ok = sets != NULL;
  *faces = seam.walls.count;
  for (size_t k = 0; ok && k < seam.walls.count; k++)
    *index_map_slot(&places, seam.walls.items[k] + 1) = k;
  for (size_t k = 0; ok && *faces > 1 && k < seam.darts.count; k++) {
    const uint32_t own = side_of(topology->skeleton->sides, seam.darts.items[k]) / 2;
    const uint32_t beyond = wall_beyond(topology, seam.darts.items[k]);
    if (beyond == NO_WALL) continue;
    *faces -= sets_unite(sets, (uint32_t)index_map_get(&places, own + (uint64_t)1),
                         (uint32_t)index_map_get(&places, beyond + (uint64_t)1));
  }
  memory_free(sets);
  index_map_free(&places);
  seam_free(&seam);
  return ok;
}

// The regions that share a wall, an edge or a vertex with this one.
static bool list_near(const Topology *topology, RegionId region, IndexList *near) {
  const Neighbourhood *own = &topology->regions[region];
  IndexList darts = {0};
  bool ok = true;
  for (size_t k = 0; ok && k < own->touches.count; k++) {
    const Touch touch = own->touches.items[k];
    const RegionId other = topology_find(topology, touch.other);
    ok = other == region ||
         (VECTOR_PUSH(near, other) &&
          (touch.wall == NO_WALL || wall_darts(topology->skeleton, touch.wall, &darts)));
  }
  for (size_t k = 0; ok && k < darts.count; k += 2) {
    RegionId regions[8];
    window_regions(topology, explicit_vertex(topology->skeleton, darts.items[k]), regions);
    for (size_t corner = 0; ok && corner < 8; corner++)
      ok = regions[corner] == region || VECTOR_PUSH(near, regions[corner]);
  }
  VECTOR_FREE(&darts);
  return ok;
}

static bool pool_touches(Neighbourhood *both, Neighbourhood *a, Neighbourhood *b) {
  Neighbourhood *more = a->touches.count > b->touches.count ? a : b;
  Neighbourhood *fewer = more == a ? b : a;
  if (!VECTOR_RESERVE(&more->touches, fewer->touches.count)) return false;
  for (size_t k = 0; k < fewer->touches.count; k++)
    more->touches.items[more->touches.count++] = fewer->touches.items[k];
  VECTOR_FREE(&fewer->touches);
  both->touches = more->touches;
  *more = (Neighbourhood){0};
  return true;
}

bool topology_merge(Topology *topology, RegionId staying, RegionId joining, IndexList *disturbed) {
  Neighbourhood *regions = topology->regions;
  const bool was_inside = topology_encloses(topology, joining, staying);
  Neighbourhood both = {
      .parent = topology_find(topology, regions[was_inside ? joining : staying].parent)};
  IndexList enclosed = {0};
  bool ok = measure_union(topology, staying, joining, &both, &enclosed) &&
            (disturbed == NULL ||
             (list_near(topology, joining, disturbed) && index_list_append(disturbed, &enclosed) &&
              (!was_inside || list_near(topology, staying, disturbed))));
  for (size_t k = 0; ok && k < enclosed.count; k++) {
    Neighbourhood *region = &regions[enclosed.items[k]];
    if (topology_find(topology, region->parent) == both.parent) region->parent = staying;
  }
  VECTOR_FREE(&enclosed);
  if (!ok || !pool_touches(&both, &regions[staying], &regions[joining])) return false;
  sets_unite(topology->sets, staying, joining);
  regions[topology_find(topology, staying)] = both;
  return true;
}
