#include "maps/minimal.h"

#include "base/bisect.h"
#include "base/error.h"
#include "base/parallel.h"
#include "base/task.h"
#include "extract/face_collector.h"
#include "gmap/count.h"
#include "gmap/explicit.h"
#include "maps/assemble.h"
#include "maps/explicit_sides.h"

#include <string.h>

typedef struct Building {
  ExplicitImageMap *explicit_map;
  Sides *sides;
  Faces faces;
} Building;

// Copies the sides of the junctions that became vertices.
COUNTS_BITS static bool copy_sides(void *context, size_t slab) {
  const Building *building = context;
  const ExplicitImageMap *explicit_map = building->explicit_map;
  const IndexList *junctions = &building->faces.junctions.items[slab].junctions;
  const uint32_t *sides = building->faces.sides.items[slab].sides.items;
  size_t vertex = junctions->count > 0
                      ? explicit_find_vertex(explicit_map, junction_pointel(junctions->items[0]))
                      : 0;
  for (size_t k = 0; k < junctions->count && vertex < explicit_map->vertices.count; k++) {
    const Junction junction = junctions->items[k];
    if (!junction_may_be_vertex(junction)) continue;
    const size_t pairs = junction_darts(explicit_map->precodes, junction) / 2;
    const ExplicitVertex *next = &explicit_map->vertices.items[vertex];
    if (junction_pointel(next->junction) == junction_pointel(junction)) {
      memcpy(building->sides->of_pairs + next->first_dart / 2, sides, pairs * sizeof *sides);
      vertex++;
    }
    sides += pairs;
  }
  return true;
}

// Lists the border loops of the faces that are not discs. An entry has the face in its high half,
// and a dart on side 0 of the loop in its low half.
static bool list_loops(const Building *building, IndexList *loops) {
  const Map *map = &building->explicit_map->image.map;
  uint64_t count = 0;
  uint32_t *sets = map_orbit_sets(map, cell_involutions(map, 2), &count);
  bool ok = sets != NULL;
  for (Dart pair = 1; ok && pair < map->limit; pair += 2) {
    if (sets[pair] != pair) continue;
    const uint32_t side = building->sides->of_pairs[pair / 2];
    ok = building->faces.list.items[side / 2].euler_characteristic == 1 ||
         VECTOR_PUSH(loops, (uint64_t)(side / 2) << 32 | (pair + side % 2));
  }
  memory_free(sets);
  index_list_sort_unique(loops);
  return ok;
}

// The darts on the other side of a face are the partners of those on side 0.
static Dart partner(Dart dart) {
  return ((dart - 1) ^ 1) + 1;
}

static void link_sides(Map *map, int i, Dart a, Dart b) {
  map_link(map, i, a, b);
  map_link(map, i, partner(a), partner(b));
}

// The origin of some fictive darts: a dart of the grid on side 0 of their face.
typedef struct FictiveOrigin {
  uint32_t face;
  Site pointel;
  uint8_t window_dart;
} FictiveOrigin;

// The two darts of side 0 at one end of a fictive edge; alpha 2 exchanges them.
typedef struct FictiveEnd {
  Dart left, right;
} FictiveEnd;

static FictiveEnd add_end(const Building *building, FictiveOrigin origin) {
  ExplicitImageMap *explicit_map = building->explicit_map;
  Map *map = &explicit_map->image.map;
  const Dart first = map->limit;
  map->limit += 4;
  map->size += 4;
  explicit_map->vertices.items[explicit_map->vertices.count++] =
      (ExplicitVertex){junction_at(origin.pointel), (uint32_t)first, 0};
  for (unsigned k = 0; k < 4; k++) {
    explicit_map->window_darts[first + k] = origin.window_dart ^ (k == 1 || k == 2);
    map->links[(first + k) * map->stride + 3] = (uint32_t)partner(first + k);
  }
  building->sides->of_pairs[first / 2] = 2 * origin.face;
  building->sides->of_pairs[first / 2 + 1] = 2 * origin.face + 1;
  link_sides(map, 2, first, first + 3);
  return (FictiveEnd){first, first + 3};
}

static void join_ends(Map *map, FictiveEnd a, FictiveEnd b, bool crossed) {
  link_sides(map, 0, a.left, crossed ? b.right : b.left);
  link_sides(map, 0, a.right, crossed ? b.left : b.right);
}

// Puts the end into the corner of `dart`, with its left next to that dart.
static void attach(Map *map, FictiveEnd end, Dart dart) {
  const Dart beyond = dart != NO_DART ? map_alpha(map, 1, dart) : end.left;
  if (dart != NO_DART) link_sides(map, 1, dart, end.left);
  link_sides(map, 1, end.right, beyond);
}

static FictiveOrigin origin_at(const Building *building, uint32_t face, Dart dart) {
  const ExplicitImageMap *explicit_map = building->explicit_map;
  size_t next = 1;
  BISECT(next, explicit_map->scanned_vertices,
         explicit_map->vertices.items[next].first_dart <= dart);
  return (FictiveOrigin){face, junction_pointel(explicit_map->vertices.items[next - 1].junction),
                         explicit_map->window_darts[dart]};
}

static FictiveOrigin origin_of_seed(const Building *building, uint32_t face) {
  const uint64_t seed = building->faces.list.items[face].seed;
  // Dart 0 of a cube is at its low corner, on its low side across x.
  return (FictiveOrigin){face, seed / 2,
                         (uint8_t)(building->explicit_map->precodes->window_dart[0] ^ seed % 2)};
}

// Cuts a handle open with two loops that cross at a corner. If that is NO_DART, they make the
// face's only vertex. Returns a corner for the next handle.
static Dart add_handle(const Building *building, FictiveOrigin origin, Dart corner) {
  Map *map = &building->explicit_map->image.map;
  FictiveEnd ends[4];
  for (size_t k = 0; k < 4; k++) {
    ends[k] = add_end(building, origin);
    attach(map, ends[k], corner);
    corner = ends[k].right;
  }
  join_ends(map, ends[0], ends[2], true);
  join_ends(map, ends[1], ends[3], true);
  return corner;
}

// Which way a dart turns, alike for the whole map.
static bool turns_left(const ExplicitImageMap *explicit_map, Dart dart) {
  return explicit_map->precodes->left_handed[explicit_map->window_darts[dart]];
}

// Adds the fictive edges that make a face with these loops a disc. Returns how many vertices it
// adds.
static unsigned close_face(const Building *building, uint32_t face, const uint64_t *loops,
                           size_t count) {
  ExplicitImageMap *explicit_map = building->explicit_map;
  Map *map = &explicit_map->image.map;
  const Dart first_loop = count > 0 ? (uint32_t)loops[0] : NO_DART;
  const FictiveOrigin origin =
      count > 0 ? origin_at(building, face, first_loop) : origin_of_seed(building, face);
  const int64_t handles =
      (2 - building->faces.list.items[face].euler_characteristic - (int64_t)count) / 2;
  if (count == 0 && handles == 0) {
    const FictiveEnd tips[] = {add_end(building, origin), add_end(building, origin)};
    attach(map, tips[0], NO_DART);
    attach(map, tips[1], NO_DART);
    join_ends(map, tips[0], tips[1], false);
    return 2;
  }
  for (size_t k = 1; k < count; k++) {
    const Dart other = (uint32_t)loops[k];
    const FictiveEnd here = add_end(building, origin);
    const FictiveEnd there = add_end(building, origin_at(building, face, other));
    attach(map, here, first_loop);
    attach(map, there, other);
    join_ends(map, here, there,
              turns_left(explicit_map, first_loop) == turns_left(explicit_map, other));
  }
  Dart corner = first_loop;
  for (int64_t k = 0; k < handles; k++) corner = add_handle(building, origin, corner);
  return count == 0;
}

static bool add_fictive_edges(const Building *building, const IndexList *loops) {
  ExplicitImageMap *explicit_map = building->explicit_map;
  uint64_t vertices = explicit_map->vertices.count;
  size_t first = 0;
  for (uint32_t face = 0; face < building->faces.list.count; face++) {
    if (building->faces.list.items[face].euler_characteristic == 1) continue;
    size_t end = first;
    while (end < loops->count && loops->items[end] >> 32 == face) end++;
    vertices += close_face(building, face, end > first ? loops->items + first : NULL, end - first);
    first = end;
    if (!task_continues()) return false;
  }
  map_know_count(&explicit_map->image.map, 0, vertices);
  map_know_count(&explicit_map->image.map, 2, building->faces.list.count);
  return true;
}

// A face with Euler characteristic e takes 1 - e edges if it has a border, and at most 2 - e, or
// one, if not.
static uint64_t most_fictive_edges(const Faces *faces) {
  uint64_t edges = 0;
  for (size_t face = 0; face < faces->list.count; face++) {
    const int64_t characteristic = faces->list.items[face].euler_characteristic;
    edges += characteristic >= 1 ? (uint64_t)characteristic - 1 : (uint64_t)(2 - characteristic);
  }
  return edges;
}

static bool build(Building *building) {
  ExplicitImageMap *explicit_map = building->explicit_map;
  const Map *map = &explicit_map->image.map;
  const uint64_t spare = 8 * most_fictive_edges(&building->faces);
  if (!explicit_image_map_assemble(explicit_map, &building->faces.junctions, spare)) return false;
  explicit_map->real_limit = map->limit;
  Sides *sides = building->sides = explicit_map->sides = memory_zeroed(1, sizeof *sides);
  if (sides == NULL) return false;
  sides->count = 2 * (uint32_t)building->faces.list.count;
  sides->of_pairs = memory_new((map->size + spare) / 2, sizeof(uint32_t));
  sides->pieces = memory_new(sides->count, sizeof(RegionId));
  for (uint32_t side = 0; sides->pieces != NULL && side < sides->count; side++)
    sides->pieces[side] = building->faces.list.items[side / 2].regions[side % 2];
  IndexList loops = {0};
  const bool ok =
      sides->of_pairs != NULL && sides->pieces != NULL &&
      VECTOR_RESERVE(&explicit_map->vertices, spare / 4) &&
      parallel_for("building the map", building->faces.junctions.count, copy_sides, building) &&
      list_loops(building, &loops) && add_fictive_edges(building, &loops);
  VECTOR_FREE(&loops);
  return ok;
}

void minimal_map_ask(PartitionOptions *options) {
  collectors_add(&options->collectors, &face_collector);
}

ExplicitImageMap *minimal_map_new(GridMap *surfels) {
  Building building = {.explicit_map = explicit_image_map_start(surfels)};
  if (building.explicit_map == NULL) return NULL;
  Findings *findings = &surfels->image.segmentation->partition->findings;
  const bool ok = (findings_take(findings, &face_collector, &building.faces) ||
                   FAIL("the faces of this image were not collected")) &&
                  build(&building);
  faces_free(&building.faces);
  if (ok && explicit_image_map_index(building.explicit_map) &&
      sides_find_first_darts(building.explicit_map))
    return building.explicit_map;
  image_map_release(&building.explicit_map->image);
  return NULL;
}
