#include "maps/explicit_sides.h"

#include "base/parallel.h"
#include "base/task.h"

// The sides are found by walking round them. First all threads walk the faces that lie within one
// job's range of pairs. One thread then numbers the faces, and walks those that are left.
static size_t pairs_a_job(const ExplicitImageMap *explicit_map) {
  return explicit_map->image.map.size / 2 / (size_t)parallel_threads() + 256;
}

// Until a pair is numbered, its entry in `of_pairs` is one of these two, or else tells the least
// dart d on the side of the pair's first dart, as d + 1.
enum { UNSEEN = 0, SPANNING = 1 };

// Whether a job must leave the face of the dart for later.
static inline bool spans(const uint32_t *entries, const JobItems *pairs, Dart dart) {
  const size_t pair = (dart - 1) / 2;
  return pairs != NULL && (pair < pairs->first || pair >= pairs->end || entries[pair] == SPANNING);
}

// Walks round the side of a pair's first dart, and gives each pair on the way its least dart, or
// else SPANNING. With the `pairs` of a job, it stops and returns false where the face spans jobs.
static inline bool mark_side(const ExplicitImageMap *explicit_map, size_t pair,
                             const JobItems *pairs, bool spanning) {
  uint32_t *entries = explicit_map->sides->of_pairs;
  const bool flat = explicit_map->image.map.dimension == 2;
  const Dart first = 2 * pair + 1;
  for (Dart dart = first;;) {
    const Dart far = explicit_alpha(explicit_map, 0, dart);
    entries[(dart - 1) / 2] = spanning ? SPANNING : (uint32_t)(first + 1 + (dart - 1) % 2);
    if (spans(entries, pairs, far)) return false;
    entries[(far - 1) / 2] = spanning ? SPANNING : (uint32_t)(first + 1 + (far - 1) % 2);
    dart = flat ? first : explicit_alpha(explicit_map, 1, far);
    if (dart == first) return true;
    if (spans(entries, pairs, dart)) return false;
  }
}

COUNTS_BITS static bool walk_sides(void *context, size_t job) {
  const ExplicitImageMap *explicit_map = context;
  const JobItems pairs =
      job_items(job, explicit_map->image.map.size / 2, pairs_a_job(explicit_map));
  uint32_t *entries = explicit_map->sides->of_pairs;
  memset(entries + pairs.first, UNSEEN, (pairs.end - pairs.first) * sizeof *entries);
  for (size_t pair = pairs.first; pair < pairs.end; pair++) {
    if (entries[pair] == UNSEEN && !mark_side(explicit_map, pair, &pairs, false))
      mark_side(explicit_map, pair, &pairs, true);
    if (pair % 65536 == 0 && !task_continues()) return false;
  }
  return true;
}

// Faces are numbered by their least darts.
COUNTS_BITS static bool number_sides(ExplicitImageMap *explicit_map) {
  Sides *sides = explicit_map->sides;
  const JobItems pairs = {0, explicit_map->image.map.size / 2};
  uint32_t *entries = sides->of_pairs = memory_new(pairs.end, sizeof *entries);
  VECTOR(uint32_t) first_darts = {0};
  bool ok = entries != NULL && VECTOR_RESERVE(&first_darts, pairs.end / 8 + 1) &&
            parallel_for("finding faces", job_count(pairs.end, pairs_a_job(explicit_map)),
                         walk_sides, explicit_map);
  for (size_t pair = 0; ok && pair < pairs.end; pair++) {
    if (entries[pair] == SPANNING) mark_side(explicit_map, pair, NULL, false);
    const uint32_t least = entries[pair] / 2 - 1;
    if (least == pair) {
      entries[pair] = 2 * (uint32_t)first_darts.count;
      ok = VECTOR_PUSH(&first_darts, 2 * least + 1) &&
           (first_darts.count % 4096 != 0 || task_continues());
    } else {
      entries[pair] = entries[least] + entries[pair] % 2;
    }
  }
  VECTOR_TRIM(&first_darts);
  sides->first_darts = first_darts.items;
  sides->count = 2 * (uint32_t)first_darts.count;
  return ok;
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
  if (number_sides(explicit_map) && find_all_pieces(explicit_map, known)) return sides;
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
