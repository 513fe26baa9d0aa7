#include "maps/minimal.h"

#include "base/error.h"
#include "base/parallel.h"
#include "extract/face_collector.h"
#include "gmap/explicit.h"
#include "maps/assemble.h"
#include "maps/border_loops.h"
#include "maps/explicit_sides.h"

#include <string.h>

typedef struct Building {
  ExplicitImageMap *explicit_map;
  Sides *sides;
  Faces faces;
  BorderLoops loops;
  Dart *first_fictive; // for each job of close_faces, the first dart that it adds
} Building;

// Copies `count` sides. Where both arrays have `room` for it, the copy has a fixed length, which is
// quicker; later copies overwrite the excess.
static inline void copy_some(uint32_t *to, const uint32_t *from, size_t count, size_t room) {
  enum { MOST = WINDOW_DARTS / 2 };
  if (room >= MOST) {
    memcpy(to, from, MOST * sizeof *to);
  } else {
    memcpy(to, from, count * sizeof *to);
  }
}

// Copies the sides of the junctions that became vertices.
COUNTS_BITS static bool copy_sides(void *context, size_t slab) {
  enum { JUNCTIONS_A_BATCH = 1 << 10 };
  const Building *building = context;
  const ExplicitImageMap *explicit_map = building->explicit_map;
  const RealVertex *real_vertices = explicit_map->precodes->real_vertices;
  const IndexList junctions = building->faces.junctions.items[slab].junctions;
  if (junctions.count == 0) return true;
  const ExplicitVertex *vertices = explicit_map->vertices.items;
  size_t vertex = explicit_find_vertex(explicit_map, junction_pointel(junctions.items[0]));
  const size_t end = explicit_find_vertex(
      explicit_map, junction_pointel(junctions.items[junctions.count - 1]) + 1);
  const Dart limit =
      end < explicit_map->vertices.count ? vertices[end].first_dart : explicit_map->real_limit;
  const uint32_t *sides = building->faces.sides.items[slab].sides.items;
  for (size_t index = 0; index * JUNCTIONS_A_BATCH < junctions.count; index++) {
    const JobItems batch = job_items(index, junctions.count, JUNCTIONS_A_BATCH);
    Junction listed[JUNCTIONS_A_BATCH];
    size_t count = 0;
    for (size_t k = batch.first; k < batch.end; k++) {
      listed[count] = junctions.items[k];
      count += junction_may_be_vertex(junctions.items[k]);
    }
    // The sides of a junction that is no vertex are overwritten by those of the next. The slab's
    // list has at least as many entries left as its vertices need.
    for (size_t k = 0; k < count && vertex < end; k++) {
      const size_t pairs = word_count(real_vertices[junction_precode(listed[k])].first_darts);
      const size_t room = (limit - vertices[vertex].first_dart) / 2;
      copy_some(building->sides->of_pairs + vertices[vertex].first_dart / 2, sides,
                pairs < room ? pairs : room, room);
      vertex += vertices[vertex].junction == listed[k];
      sides += pairs;
    }
  }
  return true;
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

// Takes four darts from `*next` on.
static FictiveEnd add_end(const Building *building, Dart *next, FictiveOrigin origin) {
  ExplicitImageMap *explicit_map = building->explicit_map;
  Map *map = &explicit_map->image.map;
  const Dart first = *next;
  *next += 4;
  const size_t vertex = explicit_map->scanned_vertices + (first - explicit_map->real_limit) / 4;
  explicit_map->vertices.items[vertex] =
      (ExplicitVertex){.junction = junction_at(origin.pointel), .first_dart = (uint32_t)first};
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

static FictiveOrigin origin_of_loop(const Building *building, BorderLoop loop) {
  return (FictiveOrigin){loop.face, loop.pointel, building->explicit_map->window_darts[loop.dart]};
}

static FictiveOrigin origin_of_seed(const Building *building, uint32_t face) {
  const uint64_t seed = building->faces.list.items[face].seed;
  // Dart 0 of a cube is at its low corner, on its low side across x.
  return (FictiveOrigin){face, seed / 2,
                         (uint8_t)(building->explicit_map->precodes->window_dart[0] ^ seed % 2)};
}

// Cuts a handle open with two loops that cross at a corner. If that is NO_DART, they make the
// face's only vertex. Returns a corner for the next handle.
static Dart add_handle(const Building *building, Dart *next, FictiveOrigin origin, Dart corner) {
  Map *map = &building->explicit_map->image.map;
  FictiveEnd ends[4];
  for (size_t k = 0; k < 4; k++) {
    ends[k] = add_end(building, next, origin);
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

static size_t loop_count(const Building *building, size_t face) {
  return building->loops.starts[face + 1] - building->loops.starts[face];
}

// Adds the fictive edges that make a face a disc.
static void close_face(const Building *building, Dart *next, uint32_t face) {
  ExplicitImageMap *explicit_map = building->explicit_map;
  Map *map = &explicit_map->image.map;
  const BorderLoop *loops = building->loops.list + building->loops.starts[face];
  const size_t count = loop_count(building, face);
  const Dart first_loop = count > 0 ? loops[0].dart : NO_DART;
  const FictiveOrigin origin =
      count > 0 ? origin_of_loop(building, loops[0]) : origin_of_seed(building, face);
  const int64_t handles =
      (2 - building->faces.list.items[face].euler_characteristic - (int64_t)count) / 2;
  if (count == 0 && handles == 0) {
    const FictiveEnd tips[] = {add_end(building, next, origin), add_end(building, next, origin)};
    attach(map, tips[0], NO_DART);
    attach(map, tips[1], NO_DART);
    join_ends(map, tips[0], tips[1], false);
    return;
  }
  for (size_t k = 1; k < count; k++) {
    const Dart other = loops[k].dart;
    const FictiveEnd here = add_end(building, next, origin);
    const FictiveEnd there = add_end(building, next, origin_of_loop(building, loops[k]));
    attach(map, here, first_loop);
    attach(map, there, other);
    join_ends(map, here, there,
              turns_left(explicit_map, first_loop) == turns_left(explicit_map, other));
  }
  Dart corner = first_loop;
  for (int64_t k = 0; k < handles; k++) corner = add_handle(building, next, origin, corner);
}

enum { FACES_A_JOB = 1 << 11 };

// No two faces share a dart, so jobs write to different ones.
static bool close_faces(void *context, size_t job) {
  const Building *building = context;
  const JobItems faces = job_items(job, building->faces.list.count, FACES_A_JOB);
  Dart next = building->first_fictive[job];
  for (size_t face = faces.first; face < faces.end; face++) {
    if (building->faces.list.items[face].euler_characteristic != 1)
      close_face(building, &next, (uint32_t)face);
  }
  return true;
}

// How many fictive edges a face takes: see close_face.
static uint64_t fictive_edges(int64_t euler_characteristic, bool has_border) {
  if (euler_characteristic == 2) return 1;
  return (uint64_t)((has_border || euler_characteristic == 1 ? 1 : 2) - euler_characteristic);
}

static bool add_fictive_edges(Building *building) {
  ExplicitImageMap *explicit_map = building->explicit_map;
  Map *map = &explicit_map->image.map;
  const size_t faces = building->faces.list.count;
  const size_t jobs = job_count(faces, FACES_A_JOB);
  building->first_fictive = memory_new(jobs, sizeof(Dart));
  if (building->first_fictive == NULL) return false;
  uint64_t vertices = explicit_map->vertices.count;
  Dart limit = map->limit;
  for (size_t face = 0; face < faces; face++) {
    if (face % FACES_A_JOB == 0) building->first_fictive[face / FACES_A_JOB] = limit;
    const int64_t characteristic = building->faces.list.items[face].euler_characteristic;
    if (characteristic == 1) continue;
    const bool has_border = loop_count(building, face) > 0;
    limit += 8 * fictive_edges(characteristic, has_border);
    // A face without a border gets one vertex, or two if it is a sphere.
    if (!has_border) vertices += characteristic == 2 ? 2 : 1;
  }
  explicit_map->vertices.count += (limit - map->limit) / 4;
  map->limit = limit;
  map->size = limit - 1;
  map_know_count(map, 0, vertices);
  map_know_count(map, 2, faces);
  return parallel_for("building the map", jobs, close_faces, building);
}

static uint64_t most_fictive_edges(const Faces *faces) {
  uint64_t edges = 0;
  for (size_t face = 0; face < faces->list.count; face++)
    edges += fictive_edges(faces->list.items[face].euler_characteristic, false);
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
  return sides->of_pairs != NULL && sides->pieces != NULL &&
         parallel_for("building the map", building->faces.junctions.count, copy_sides, building) &&
         border_loops_find(&building->loops, explicit_map, &building->faces) &&
         add_fictive_edges(building);
}

// The two indices of a finished map do not depend on each other.
static bool make_index(void *explicit_map, size_t job) {
  return job == 0 ? explicit_image_map_index(explicit_map) : sides_find_first_darts(explicit_map);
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
  border_loops_free(&building.loops);
  memory_free(building.first_fictive);
  if (ok && parallel_for("building the map", 2, make_index, building.explicit_map))
    return building.explicit_map;
  image_map_release(&building.explicit_map->image);
  return NULL;
}
