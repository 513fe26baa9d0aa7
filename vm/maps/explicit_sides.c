#include "maps/explicit_sides.h"

#include "base/parallel.h"
#include "base/task.h"
#include "base/union_find.h"
#include "gmap/count.h"

// Orbits are numbered by their least darts, which for the two sides of a wall are consecutive.
static bool number_sides(Sides *sides, const Map *map) {
  uint64_t count = 0;
  uint32_t *numbers = map_orbit_sets(map, involutions_between(0, map->dimension - 2), &count);
  if (numbers == NULL) return false;
  numbers[NO_DART] = 0;
  sides->count = sets_number(numbers, map->limit) - 1;
  for (size_t pair = 0; pair < map->size / 2; pair++) numbers[pair] = numbers[2 * pair + 1] - 1;
  uint32_t *shrunk = memory_resize(numbers, map->size / 2, sizeof *numbers);
  sides->of_pairs = shrunk != NULL ? shrunk : numbers;
  return true;
}

enum { ITEMS_A_JOB = 1 << 14 };

typedef struct PieceSearch {
  const ExplicitImageMap *explicit_map;
  const IndexMap *known;
} PieceSearch;

COUNTS_BITS static bool find_pieces(void *context, size_t job) {
  const ExplicitImageMap *explicit_map = ((const PieceSearch *)context)->explicit_map;
  const IndexMap *known = ((const PieceSearch *)context)->known;
  const Sides *sides = explicit_map->sides;
  Partition *partition = explicit_map->image.segmentation->partition;
  const JobItems cells = job_items(job, sides->count / 2, ITEMS_A_JOB);
  for (size_t cell = cells.first; cell < cells.end; cell++) {
    for (Dart dart = sides->first_darts[cell]; dart < sides->first_darts[cell] + (Dart)2; dart++) {
      const Site voxel = explicit_voxel(explicit_map, dart);
      RegionId *piece = &sides->pieces[side_of(sides, dart)];
      const uint64_t entry = known->count > 0 ? index_map_get(known, voxel + 1) : 0;
      *piece = (RegionId)(entry - 1);
      if (entry == 0 && !partition_fetch_region(partition, voxel, piece)) return false;
    }
  }
  return true;
}

// The cells come in scan order, so an image on disk is read at most once.
static bool find_all_pieces(ExplicitImageMap *explicit_map, const IndexMap *known) {
  PieceSearch search = {explicit_map, known};
  Sides *sides = explicit_map->sides;
  const size_t jobs = job_count(sides->count / 2, ITEMS_A_JOB);
  sides->pieces = memory_new(sides->count, sizeof(RegionId));
  if (sides->pieces == NULL) return false;
  if (partition_is_whole(explicit_map->image.segmentation->partition))
    return parallel_for("building the map", jobs, find_pieces, &search);
  bool ok = true;
  task_begin_pass();
  for (size_t job = 0; ok && job < jobs; job++) {
    ok =
        task_pass_progress("naming faces", (double)job / (double)jobs) && find_pieces(&search, job);
  }
  task_end_pass();
  return ok;
}

bool sides_find_first_darts(ExplicitImageMap *explicit_map) {
  Sides *sides = explicit_map->sides;
  sides->first_darts = memory_new(sides->count / 2, sizeof(uint32_t));
  if (sides->first_darts == NULL) return false;
  for (size_t pair = explicit_map->image.map.size / 2; pair-- > 0;) {
    sides->first_darts[sides->of_pairs[pair] / 2] = 2 * (uint32_t)pair + 1;
  }
  return true;
}

const Sides *explicit_sides(ExplicitImageMap *explicit_map) {
  return explicit_sides_knowing(explicit_map, &(IndexMap){0});
}

const Sides *explicit_sides_knowing(ExplicitImageMap *explicit_map, const IndexMap *known) {
  if (explicit_map->sides != NULL) return explicit_map->sides;
  Sides *sides = memory_zeroed(1, sizeof *sides);
  if (sides == NULL) return NULL;
  explicit_map->sides = sides;
  if (number_sides(sides, &explicit_map->image.map) && sides_find_first_darts(explicit_map) &&
      find_all_pieces(explicit_map, known))
    return sides;
  explicit_map->sides = NULL;
  sides_free(sides);
  return NULL;
}

typedef struct InnerFaces {
  const uint32_t *of_pairs;
  size_t pairs;
  const uint8_t *inner; // by cell
  uint64_t *darts;
} InnerFaces;

// A word starts with the second dart of a pair, and ends with the first dart of another.
static bool mark_inner_darts(void *context, size_t job) {
  const InnerFaces work = *(const InnerFaces *)context;
  const JobItems pairs = job_items(job, work.pairs + 1, ITEMS_A_JOB);
  for (size_t first = pairs.first; first < pairs.end; first += 32) {
    const size_t count = work.pairs - first < 32 ? work.pairs - first : 32;
    uint64_t word = 0;
    for (size_t k = count; k-- > 0;) word = word << 2 | work.inner[work.of_pairs[first + k] / 2];
    work.darts[first / 32] =
        word << 1 | (first > 0 && work.inner[work.of_pairs[first - 1] / 2] != 0);
  }
  return true;
}

uint64_t *explicit_inner_darts(ExplicitImageMap *explicit_map, const Segmentation *segmentation) {
  const Sides *sides = explicit_sides(explicit_map);
  if (sides != NULL && segmentation->finest == NULL) return bits_new(explicit_map->image.map.limit);
  uint8_t *inner = sides != NULL ? memory_new(sides->count / 2, 1) : NULL;
  if (inner == NULL) return NULL;
  for (uint32_t side = 0; side < sides->count; side += 2) {
    inner[side / 2] = side_is_inner(sides, segmentation, side) ? 3 : 0;
  }
  uint64_t *darts = bits_new(explicit_map->image.map.limit);
  InnerFaces work = {sides->of_pairs, explicit_map->image.map.size / 2, inner, darts};
  if (darts != NULL && !parallel_for("finding inner walls", job_count(work.pairs + 1, ITEMS_A_JOB),
                                     mark_inner_darts, &work)) {
    memory_free(darts);
    darts = NULL;
  }
  memory_free(inner);
  return darts;
}
