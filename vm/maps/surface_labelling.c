#include "maps/surface_labelling.h"

#include "base/parallel.h"
#include "base/task.h"
#include "base/union_find.h"
#include "maps/edge_ends.h"
#include "maps/explicit_sides.h"

typedef struct SideLabelling {
  const Sides *sides;
  const Segmentation *segmentation;
  Reduction walls; // the explicit map without its inner faces
  uint32_t *sets;  // of sides; later, the surface of each
} SideLabelling;

// Unites the sides that face each other round an edge, or in 2D round a vertex.
COUNTS_BITS static bool join_sides(const SideLabelling *labelling) {
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)labelling->walls.base;
  const bool flat = explicit_map->image.map.dimension == 2;
  for (EdgeEnds at = edge_ends_start(&labelling->walls); edge_ends_next(&at);) {
    // The same sides meet at both ends of an edge.
    if (!flat && explicit_alpha(explicit_map, 0, at.first) < at.first) continue;
    uint32_t previous = side_of(labelling->sides, at.first + word_highest(at.darts));
    FOR_EACH_BIT (rest, at.darts & (flat ? 3 : 0x55)) {
      const Dart dart = at.first + word_lowest(rest);
      const uint32_t side = side_of(labelling->sides, dart);
      sets_unite(labelling->sets, side,
                 flat ? side_of(labelling->sides, level_alpha(&labelling->walls, 1, dart))
                      : previous);
      previous = side ^ 1;
    }
    if (!task_continues()) return false;
  }
  return true;
}

static bool list_surfaces(const SideLabelling *labelling, SurfaceList *list) {
  const Sides *sides = labelling->sides;
  for (uint32_t side = 0; side < sides->count; side++) {
    if (side % 4096 == 0 && !task_continues()) return false;
    if (side_is_inner(sides, labelling->segmentation, side)) continue;
    if (labelling->sets[side] == side) {
      const RegionId region = labelling->segmentation->owners[sides->pieces[side]];
      if (!VECTOR_PUSH(list, (Surface){.region = region})) return false;
      labelling->sets[side] = (uint32_t)list->count - 1;
    } else {
      labelling->sets[side] = labelling->sets[labelling->sets[side]];
    }
  }
  uint32_t *components = sets_new(list->count);
  if (components == NULL) return false;
  for (uint32_t side = 0; side < sides->count; side += 2) {
    if (side_is_inner(sides, labelling->segmentation, side)) continue;
    sets_unite(components, labelling->sets[side], labelling->sets[side + 1]);
  }
  sets_number(components, list->count);
  for (size_t k = 0; k < list->count; k++) list->items[k].component = components[k];
  memory_free(components);
  return true;
}

COUNTS_BITS static void choose_darts(const SideLabelling *labelling, const ImageMap *level,
                                     SurfaceList *list) {
  const Reduction reduction = level_reduction(level);
  if (level->reduction == NULL) {
    for (uint32_t side = 0; side < labelling->sides->count; side++) {
      const Dart first = labelling->sides->first_darts[side / 2];
      Surface *surface = &list->items[labelling->sets[side]];
      if (surface->dart == NO_DART)
        surface->dart = first + (side_of(labelling->sides, first) != side);
    }
    return;
  }
  for (size_t word = 0; word * 64 < level->map.limit; word++) {
    FOR_EACH_BIT (rest, reduction_survivors(&reduction, word)) {
      const Dart dart = word * 64 + word_lowest(rest);
      Surface *surface = &list->items[labelling->sets[side_of(labelling->sides, dart)]];
      if (surface->dart == NO_DART) surface->dart = dart;
    }
  }
}

bool surfaces_label(ExplicitImageMap *explicit_map, const ImageMap *level, SurfaceList *list) {
  uint64_t *inner = explicit_inner_darts(explicit_map, level->segmentation);
  if (inner == NULL) return false;
  SideLabelling labelling = {.sides = explicit_map->sides,
                             .segmentation = level->segmentation,
                             .walls = {.base = &explicit_map->image.map},
                             .sets = sets_new(explicit_map->sides->count)};
  labelling.walls.removed[level->map.dimension - 1] = inner;
  const bool ok =
      labelling.sets != NULL && join_sides(&labelling) && list_surfaces(&labelling, list);
  if (ok) choose_darts(&labelling, level, list);
  memory_free(inner);
  memory_free(labelling.sets);
  return ok;
}

// A corner of a surface is an orbit of alpha 1 and alpha 2: one of its vertices, with a quarter of
// an edge for each dart.
typedef struct Corners {
  const ExplicitImageMap *explicit_map;
  Reduction walls;
  size_t jobs;
  int32_t *quarters; // by job, then by side
} Corners;

COUNTS_BITS static bool walk_corners(void *context, size_t job) {
  const Corners *corners = context;
  const Map *map = corners->walls.base;
  const Sides *sides = corners->explicit_map->sides;
  int32_t *quarters = corners->quarters + job * sides->count;
  const Dart start = 1 + job * map->size / corners->jobs;
  const Dart end = 1 + (job + 1) * map->size / corners->jobs;
  uint64_t *seen = memory_copy(corners->walls.removed[2], bits_words(map->limit), sizeof *seen);
  bool ok = seen != NULL;
  for (Dart first = start; ok && first < end; first++) {
    const uint64_t unseen = ~bits_from(seen, first);
    first += unseen != 0 ? word_lowest(unseen) : 63;
    if (unseen == 0 || first >= end) continue;
    int32_t darts = 0;
    bool own = true; // no earlier job has met it
    Dart dart = first;
    do {
      const Dart beyond = reduction_alpha(&corners->walls, 2, dart);
      bits_set(seen, dart);
      bits_set(seen, beyond);
      own &= dart >= start && beyond >= start;
      darts += 2;
      dart = map_alpha(map, 1, beyond);
    } while (dart != first);
    if (own) quarters[side_of(sides, first)] += 4 - darts;
    ok = task_continues();
  }
  memory_free(seen);
  return ok;
}

// The same for a packed map, in which a corner stays within one vertex.
COUNTS_BITS static bool walk_packed_corners(void *context, size_t job) {
  const Corners *corners = context;
  const ExplicitImageMap *explicit_map = corners->explicit_map;
  int32_t *quarters = corners->quarters + job * explicit_map->sides->count;
  const size_t count = explicit_map->vertices.count;
  const JobItems vertices = job_items(job, count, job_count(count, corners->jobs));
  for (size_t k = vertices.first; k < vertices.end; k++) {
    const ReducedVertex vertex = reduced_vertex(&corners->walls, &explicit_map->vertices.items[k]);
    uint64_t unseen = ~vertex.removed[2] & ((UINT64_C(1) << vertex.pattern->size) - 1);
    while (unseen != 0) {
      const unsigned first = word_lowest(unseen);
      int32_t darts = 0;
      unsigned dart = first;
      do {
        const unsigned beyond = vertex_alpha_2(&vertex, dart);
        unseen &= ~(UINT64_C(1) << dart | UINT64_C(1) << beyond);
        darts += 2;
        dart = vertex.pattern->alpha[0][beyond];
      } while (dart != first);
      quarters[side_of(explicit_map->sides, vertex.first + first)] += 4 - darts;
    }
    if (k % 4096 == 0 && !task_continues()) return false;
  }
  return true;
}

bool surfaces_sum_euler(ExplicitImageMap *explicit_map, const Segmentation *segmentation,
                        int64_t *sums) {
  enum { MOST_JOBS = 4 };
  uint64_t *inner = explicit_inner_darts(explicit_map, segmentation);
  if (inner == NULL) return false;
  const Sides *sides = explicit_map->sides;
  Corners corners = {explicit_map,
                     {.base = &explicit_map->image.map, .removed = {[2] = inner}},
                     (size_t)(parallel_threads() < MOST_JOBS ? parallel_threads() : MOST_JOBS),
                     NULL};
  corners.quarters = memory_zeroed(corners.jobs * sides->count, sizeof(int32_t));
  const bool ok =
      corners.quarters != NULL &&
      parallel_for("measuring surfaces", corners.jobs,
                   level_is_packed(&corners.walls) ? walk_packed_corners : walk_corners, &corners);
  for (uint32_t side = 0; ok && side < sides->count; side++) {
    if (side_is_inner(sides, segmentation, side)) continue;
    int64_t *sum = &sums[segmentation->owners[sides->pieces[side]]];
    *sum += 4;
    for (size_t job = 0; job < corners.jobs; job++)
      *sum += corners.quarters[job * sides->count + side];
  }
  for (size_t region = 0; region <= segmentation->count; region++) sums[region] /= 4;
  memory_free(corners.quarters);
  memory_free(inner);
  return ok;
}
