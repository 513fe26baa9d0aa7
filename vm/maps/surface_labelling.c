#include "maps/surface_labelling.h"

#include "base/parallel.h"
#include "base/task.h"
#include "base/union_find.h"
#include "maps/edge_ends.h"
#include "maps/explicit_sides.h"

// Each job of this file has an array by side or by region, so the jobs are few.
static size_t job_limit(void) {
  enum { MOST_JOBS = 4 };
  return (size_t)(parallel_threads() < MOST_JOBS ? parallel_threads() : MOST_JOBS);
}

typedef struct SideLabelling {
  const Sides *sides;
  const Segmentation *segmentation;
  Reduction walls; // the explicit map without its inner faces
  size_t jobs;
  uint32_t *sets; // of sides, by job. Those of job 0 then take in the others, and become surfaces
} SideLabelling;

// The darts that survive at an edge end, as bits from the first.
typedef struct SurvivingEnd {
  uint32_t first, darts;
} SurvivingEnd;

enum { ENDS_A_BATCH = 1 << 9 };

// Unites the sides that face each other round an edge, or in 2D round a vertex.
static inline void join_at_ends(const SideLabelling *labelling, uint32_t *sets,
                                const SurvivingEnd *ends, size_t count) {
  const bool flat = labelling->walls.base->dimension == 2;
  const Sides sides = *labelling->sides;
  SetPair pairs[ENDS_A_BATCH * TURNS / 2] = {0};
  size_t pair_count = 0;
  for (const SurvivingEnd *end = ends; end < ends + count; end++) {
    uint32_t previous = side_of(&sides, end->first + word_highest(end->darts));
    FOR_EACH_BIT (rest, end->darts & (flat ? 3 : 0x55)) {
      const Dart dart = end->first + word_lowest(rest);
      const uint32_t side = side_of(&sides, dart);
      pairs[pair_count++] = (SetPair){
          side, flat ? side_of(&sides, level_alpha(&labelling->walls, 1, dart)) : previous};
      previous = side ^ 1;
    }
  }
  sets_unite_pairs(sets, pairs, pair_count, NULL);
}

COUNTS_BITS static bool join_in_range(void *context, size_t job) {
  const SideLabelling *labelling = context;
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)labelling->walls.base;
  const Map *map = &explicit_map->image.map;
  const JobItems darts = job_items(job, map->limit, job_count(map->limit, labelling->jobs));
  uint32_t *sets = labelling->sets + job * labelling->sides->count;
  sets_reset(sets, 0, labelling->sides->count);
  EdgeEnds at = edge_ends_from(&labelling->walls, darts.first);
  for (size_t count = ENDS_A_BATCH; count == ENDS_A_BATCH;) {
    SurvivingEnd ends[ENDS_A_BATCH] = {0};
    for (count = 0; count < ENDS_A_BATCH && edge_ends_next(&at) && at.first < darts.end;) {
      ends[count] = (SurvivingEnd){(uint32_t)at.first, at.darts};
      // The same sides meet at both ends of an edge.
      count += map->dimension == 2 || explicit_alpha(explicit_map, 0, at.first) > at.first;
    }
    join_at_ends(labelling, sets, ends, count);
    if (!task_continues()) return false;
  }
  return true;
}

static bool join_sides(SideLabelling *labelling) {
  enum { DARTS_A_JOB = 1 << 14, SIDES_A_BATCH = 1 << 11 };
  const size_t count = labelling->sides->count;
  const size_t jobs = job_count(labelling->walls.base->limit, DARTS_A_JOB);
  labelling->jobs = jobs < job_limit() ? jobs : job_limit();
  labelling->sets = memory_new(labelling->jobs * count, sizeof(uint32_t));
  if (labelling->sets == NULL ||
      !parallel_for("finding surfaces", labelling->jobs, join_in_range, labelling))
    return false;
  for (size_t job = 1; job < labelling->jobs; job++) {
    const uint32_t *parents = labelling->sets + job * count;
    for (size_t batch = 0; batch * SIDES_A_BATCH < count; batch++) {
      const JobItems sides = job_items(batch, count, SIDES_A_BATCH);
      SetPair pairs[SIDES_A_BATCH] = {0};
      size_t pair_count = 0;
      for (size_t side = sides.first; side < sides.end; side++) {
        pairs[pair_count] = (SetPair){(uint32_t)side, parents[side]};
        pair_count += parents[side] != side;
      }
      sets_unite_pairs(labelling->sets, pairs, pair_count, NULL);
    }
  }
  return true;
}

// Replaces the set of a side by the number of its surface. A new surface notes that side, which is
// its least, in place of a dart.
static inline bool number_side(const SideLabelling *labelling, uint32_t side, SurfaceList *list) {
  uint32_t *sets = labelling->sets;
  if (sets[side] != side) {
    sets[side] = sets[sets[side]];
    return true;
  }
  sets[side] = (uint32_t)list->count;
  const RegionId region = labelling->segmentation->owners[labelling->sides->pieces[side]];
  return VECTOR_PUSH(list, (Surface){.dart = side, .region = region});
}

static bool list_surfaces(const SideLabelling *labelling, SurfaceList *list) {
  const uint32_t faces = labelling->sides->count / 2;
  VECTOR(uint32_t) components = {0}; // as sets of surfaces
  bool ok = VECTOR_RESERVE(&components, 1);
  for (uint32_t first = 0; ok && first < faces; first += 64) {
    FOR_EACH_BIT (rest, sides_borders_from(labelling->sides, labelling->segmentation, first)) {
      const uint32_t side = 2 * (first + word_lowest(rest));
      ok = ok && number_side(labelling, side, list) && number_side(labelling, side + 1, list);
      for (uint32_t k = (uint32_t)components.count; ok && k < list->count; k++)
        ok = VECTOR_PUSH(&components, k);
      if (ok) sets_unite(components.items, labelling->sets[side], labelling->sets[side + 1]);
    }
    ok = ok && task_continues();
  }
  if (ok) sets_number(components.items, components.count);
  for (size_t k = 0; ok && k < components.count; k++)
    list->items[k].component = components.items[k];
  VECTOR_FREE(&components);
  return ok;
}

// Gives each surface its least dart in the level, or NO_DART if it has none.
COUNTS_BITS static bool choose_darts(const SideLabelling *labelling, const ImageMap *level,
                                     SurfaceList *list) {
  const Sides *sides = labelling->sides;
  for (Surface *surface = list->items; surface < list->items + list->count; surface++) {
    const Dart first = sides->first_darts[surface->dart / 2];
    surface->dart = first + (side_of(sides, first) != surface->dart);
  }
  if (level->reduction == NULL) return true;
  uint64_t *chosen = bits_new(list->count);
  if (chosen == NULL) return false;
  // The least darts in the explicit map rise along the list, so the scan can skip to the next one.
  size_t word = 0;
  for (size_t k = 0; k < list->count; k++) {
    if (bits_get(chosen, k)) continue;
    if (word < (list->items[k].dart - 1) / 64) word = (list->items[k].dart - 1) / 64;
    list->items[k].dart = NO_DART;
    for (; !bits_get(chosen, k) && word * 64 < level->map.limit; word++) {
      FOR_EACH_BIT (rest, reduction_survivors(level->reduction, word)) {
        const Dart dart = word * 64 + word_lowest(rest);
        const uint32_t surface = labelling->sets[side_of(sides, dart)];
        if (bits_get(chosen, surface)) continue;
        bits_set(chosen, surface);
        list->items[surface].dart = dart;
      }
    }
  }
  memory_free(chosen);
  return true;
}

// The darts of the inner faces of a level. If it has to make them, the caller must free `*made`.
static const uint64_t *inner_darts_of(ExplicitImageMap *explicit_map, const ImageMap *level,
                                      uint64_t **made) {
  if (level->inner_darts != NULL) return level->inner_darts;
  *made = explicit_inner_darts(explicit_map, level->segmentation);
  return *made;
}

bool surfaces_label(ExplicitImageMap *explicit_map, const ImageMap *level, SurfaceList *list) {
  uint64_t *made = NULL;
  const uint64_t *inner = inner_darts_of(explicit_map, level, &made);
  if (inner == NULL) return false;
  SideLabelling labelling = {.sides = explicit_map->sides,
                             .segmentation = level->segmentation,
                             .walls = {.base = &explicit_map->image.map}};
  labelling.walls.removed[level->map.dimension - 1] = inner;
  const bool ok = join_sides(&labelling) && list_surfaces(&labelling, list) &&
                  choose_darts(&labelling, level, list);
  memory_free(made);
  memory_free(labelling.sets);
  return ok;
}

// A corner of a surface is an orbit of alpha 1 and alpha 2: one of its vertices, with a quarter of
// an edge for each dart.
typedef struct Corners {
  const ExplicitImageMap *explicit_map;
  Reduction walls;
  size_t jobs;
  const Segmentation *segmentation;
  int64_t *quarters; // by job, then by region
} Corners;

// The padding keeps two jobs from sharing a cache line.
static inline size_t quarters_a_job(const Segmentation *segmentation) {
  return segmentation->count + (size_t)9;
}

// Adds a corner, given one of its darts and how many it has.
static inline void add_corner(const Corners *corners, size_t job, Dart dart, int32_t darts) {
  const Sides *sides = corners->explicit_map->sides;
  const RegionId region = corners->segmentation->owners[sides->pieces[side_of(sides, dart)]];
  corners->quarters[job * quarters_a_job(corners->segmentation) + region] += 4 - darts;
}

COUNTS_BITS static bool walk_corners(void *context, size_t job) {
  const Corners *corners = context;
  const Map *map = corners->walls.base;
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
    if (own) add_corner(corners, job, first, darts);
    ok = task_continues();
  }
  memory_free(seen);
  return ok;
}

// The same for a packed map, in which a corner stays within one vertex.
COUNTS_BITS static bool walk_packed_corners(void *context, size_t job) {
  const Corners *corners = context;
  const ExplicitImageMap *explicit_map = corners->explicit_map;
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
      add_corner(corners, job, vertex.first + first, darts);
    }
    if (k % 4096 == 0 && !task_continues()) return false;
  }
  return true;
}

bool surfaces_sum_euler(ExplicitImageMap *explicit_map, const ImageMap *level, int64_t *sums) {
  const Segmentation *segmentation = level->segmentation;
  uint64_t *made = NULL;
  const uint64_t *inner = inner_darts_of(explicit_map, level, &made);
  if (inner == NULL) return false;
  const Sides *sides = explicit_map->sides;
  Corners corners = {explicit_map,
                     {.base = &explicit_map->image.map, .removed = {[2] = inner}},
                     job_limit(),
                     segmentation,
                     NULL};
  corners.quarters = memory_zeroed(corners.jobs * quarters_a_job(segmentation), sizeof(int64_t));
  const bool ok =
      corners.quarters != NULL &&
      parallel_for("measuring surfaces", corners.jobs,
                   level_is_packed(&corners.walls) ? walk_packed_corners : walk_corners, &corners);
  for (uint32_t first = 0; ok && first < sides->count / 2; first += 64) {
    FOR_EACH_BIT (rest, sides_borders_from(sides, segmentation, first)) {
      const uint32_t face = first + word_lowest(rest);
      for (uint32_t side = 2 * face; side < 2 * face + 2; side++)
        sums[segmentation->owners[sides->pieces[side]]]++;
    }
  }
  for (size_t region = 0; ok && region <= segmentation->count; region++) {
    int64_t quarters = 0;
    for (size_t job = 0; job < corners.jobs; job++)
      quarters += corners.quarters[job * quarters_a_job(segmentation) + region];
    sums[region] += quarters / 4;
  }
  memory_free(corners.quarters);
  memory_free(made);
  return ok;
}
