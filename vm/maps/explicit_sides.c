#include "maps/explicit_sides.h"

#include "base/parallel.h"
#include "base/task.h"
#include "base/union_find.h"

// A side is a set of darts that alpha 0 and alpha 1 connect, or in 2D alpha 0 alone. The sets are
// those of base/union_find.h, on darts counted from 0, but only the first dart of each pair stores
// its parent: the parent of the second dart is the other dart of the parent's pair.
static inline void unite_darts(uint32_t *parents, uint32_t a, uint32_t b) {
  for (;;) {
    const uint32_t above_a = parents[a / 2] ^ a % 2;
    const uint32_t above_b = parents[b / 2] ^ b % 2;
    if (above_a / 2 == above_b / 2) return;
    const bool a_later = above_a > above_b;
    const uint32_t later = a_later ? a : b;
    b = a_later ? b : a;
    a = a_later ? above_a : above_b;
    parents[later / 2] = (a_later ? above_b : above_a) ^ later % 2;
    if (a == later) return;
  }
}

typedef VECTOR(SetPair) Links;

// Each job unites the darts of one range, and leaves the links to earlier ranges for later.
typedef struct SideSearch {
  const ExplicitImageMap *explicit_map;
  size_t items, items_a_job; // the vertices of a packed map, or else the pairs
  Links left[PARALLEL_MAX_THREADS];
} SideSearch;

// Follows a link from `dart` to an earlier dart, in a job whose darts start at `start`.
static inline bool follow(uint32_t *parents, uint32_t start, uint32_t dart, uint32_t earlier,
                          Links *left) {
  if (earlier < start) return VECTOR_PUSH(left, (SetPair){dart, earlier});
  unite_darts(parents, dart, earlier);
  return true;
}

static bool unite_linked(void *context, size_t job) {
  SideSearch *search = context;
  const Map *map = &search->explicit_map->image.map;
  uint32_t *parents = search->explicit_map->sides->of_pairs;
  const JobItems pairs = job_items(job, search->items, search->items_a_job);
  const uint32_t start = 2 * (uint32_t)pairs.first;
  for (uint32_t dart = start; dart < 2 * pairs.end; dart += 2) {
    parents[dart / 2] = dart;
    for (int i = map->dimension - 2; i >= 0; i--) {
      const uint32_t other = (uint32_t)map_alpha(map, i, dart + 1) - 1;
      if (other < dart && !follow(parents, start, dart, other, &search->left[job])) return false;
    }
    if (dart % 65536 == 0 && !task_continues()) return false;
  }
  return true;
}

COUNTS_BITS static bool unite_packed(void *context, size_t job) {
  SideSearch *search = context;
  const ExplicitImageMap *packed = search->explicit_map;
  const bool flat = packed->image.map.dimension == 2;
  uint32_t *parents = packed->sides->of_pairs;
  const JobItems vertices = job_items(job, search->items, search->items_a_job);
  const uint32_t start = packed->vertices.items[vertices.first].first_dart - 1;
  const FarEnd *far_ends = explicit_far_end(packed, start + 1);
  for (size_t k = vertices.first; k < vertices.end; k++) {
    const uint32_t first = packed->vertices.items[k].first_dart - 1;
    const VertexPattern *pattern = &packed->patterns.items[packed->vertices.items[k].pattern];
    for (unsigned dart = 0, size = pattern->size; dart < size; dart += 2) {
      const unsigned beside = flat ? dart : pattern->alpha[0][dart];
      parents[(first + dart) / 2] = first + (beside < dart ? beside : dart);
    }
    FOR_EACH_BIT (rest, pattern->ends) {
      const uint32_t end = first + word_lowest(rest);
      const FarEnd far = *far_ends++;
      for (unsigned dart = 0; far.first_dart <= end && dart < far.size; dart += 2) {
        const uint32_t earlier = far.first_dart - 1 + twisted(far.twist, dart, far.size);
        if (!follow(parents, start, end + dart, earlier, &search->left[job])) return false;
      }
    }
    if (k % 4096 == 0 && !task_continues()) return false;
  }
  return true;
}

static bool unite_sides(const ExplicitImageMap *explicit_map) {
  const Map *map = &explicit_map->image.map;
  const bool packed = map->links == NULL;
  SideSearch search = {
      explicit_map, packed ? explicit_map->vertices.count : map->size / 2, 0, {{0}}};
  search.items_a_job = search.items / (size_t)parallel_threads() + 64;
  const size_t jobs = job_count(search.items, search.items_a_job);
  const bool ok =
      parallel_for("finding faces", jobs, packed ? unite_packed : unite_linked, &search);
  for (Links *left = search.left; left < search.left + jobs; left++) {
    for (size_t k = 0; ok && k < left->count; k++)
      unite_darts(explicit_map->sides->of_pairs, left->items[k].a, left->items[k].b);
    VECTOR_FREE(left);
  }
  return ok;
}

// Faces are numbered by their least darts.
static bool number_sides(ExplicitImageMap *explicit_map) {
  enum { PAIRS_A_BATCH = 1 << 12 };
  Sides *sides = explicit_map->sides;
  const size_t pairs = explicit_map->image.map.size / 2;
  uint32_t *entries = sides->of_pairs = memory_new(pairs, sizeof *entries);
  VECTOR(uint32_t) first_darts = {0};
  bool ok = entries != NULL && VECTOR_RESERVE(&first_darts, pairs / 8 + PAIRS_A_BATCH) &&
            unite_sides(explicit_map);
  for (size_t k = 0; ok && k * PAIRS_A_BATCH < pairs; k++) {
    const JobItems batch = job_items(k, pairs, PAIRS_A_BATCH);
    ok = VECTOR_RESERVE(&first_darts, PAIRS_A_BATCH) && task_continues();
    uint32_t *darts = first_darts.items;
    uint32_t faces = (uint32_t)first_darts.count;
    for (size_t pair = batch.first; ok && pair < batch.end; pair++) {
      // No branch asks whether the pair starts a face: if it does, it reads back the new number.
      const uint32_t parent = entries[pair];
      entries[pair] = 2 * faces;
      entries[pair] = entries[parent / 2] ^ parent % 2;
      darts[faces] = parent + 1;
      faces += parent / 2 == pair;
    }
    first_darts.count = faces;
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
  const bool whole = partition_is_whole(partition);
  const JobItems cells = job_items(job, sides->count / 2, ITEMS_A_JOB);
  for (size_t cell = cells.first; cell < cells.end; cell++) {
    for (Dart dart = sides->first_darts[cell]; dart < sides->first_darts[cell] + (Dart)2; dart++) {
      const Site voxel = explicit_voxel(explicit_map, dart);
      RegionId *piece = &sides->pieces[side_of(sides, dart)];
      if (whole) {
        *piece = partition_region(partition, voxel);
        continue;
      }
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
