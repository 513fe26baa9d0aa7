#include "image/segment/flooding.h"

#include "base/index_map.h"
#include "base/task.h"
#include "base/union_find.h"
#include "base/vector.h"

static const char STAGE[] = "flooding basins";

enum { POLL_INTERVAL = 1 << 18 };

typedef struct BasinPass {
  VoxelLevel level;
  uint32_t a, b;
} BasinPass;

typedef VECTOR(BasinPass) BasinPasses;

// A radix sort, the lowest first.
static bool sort_passes(BasinPasses *passes) {
  enum { BITS = 11, DIGITS = 1 << BITS };
  const size_t count = passes->count;
  VoxelLevel low = LEVEL_TOP;
  VoxelLevel high = LEVEL_BOTTOM;
  for (size_t k = 0; k < count; k++) {
    const VoxelLevel level = passes->items[k].level;
    low = level < low ? level : low;
    high = level > high ? level : high;
  }
  if (low >= high) return true;
  BasinPass *spare = memory_new(count, sizeof *spare);
  bool ok = spare != NULL;
  const uint64_t range = (uint64_t)high - (uint64_t)low;
  for (int shift = 0; ok && shift < 64 && range >> shift != 0; shift += BITS) {
    BasinPass *from = passes->items;
    size_t starts[DIGITS + 1] = {0};
    for (size_t k = 0; k < count; k++) {
      starts[(((uint64_t)from[k].level - (uint64_t)low) >> shift) % DIGITS + 1]++;
    }
    for (size_t digit = 1; digit < DIGITS; digit++) starts[digit] += starts[digit - 1];
    for (size_t k = 0; k < count; k++) {
      spare[starts[(((uint64_t)from[k].level - (uint64_t)low) >> shift) % DIGITS]++] = from[k];
    }
    passes->items = spare;
    passes->capacity = count;
    spare = from;
    ok = task_continues();
  }
  memory_free(spare);
  return ok;
}

// The passes of one slab. Two basins meet at many voxels, so a cache holds the lowest pass of each
// pair that was met lately. A pass that loses its place there goes to the list.
enum { CACHE_BITS = 15 };

typedef struct SlabPasses {
  BasinPass *cache;
  BasinPasses list;
} SlabPasses;

static inline bool note_pass(SlabPasses *slab, uint32_t one, uint32_t other, VoxelLevel level) {
  const uint32_t a = one < other ? one : other;
  const uint32_t b = one < other ? other : one;
  const uint64_t hash = ((uint64_t)a << 32 | b) * UINT64_C(0x9E3779B97F4A7C15);
  BasinPass *held = &slab->cache[hash >> (64 - CACHE_BITS)];
  if (held->a == a && held->b == b) {
    held->level = level < held->level ? level : held->level;
    return true;
  }
  if (held->a != 0 && !VECTOR_PUSH(&slab->list, *held)) return false;
  *held = (BasinPass){level, a, b};
  return true;
}

static bool note_stretch(const Flooding *flooding, const Stretch *stretch, SlabPasses *slab) {
  const Relief *relief = flooding->relief;
  const Scan *scan = &relief->scan;
  const uint32_t *basins = flooding->basins + stretch->first;
  VoxelLevel own[STRETCH_LENGTH];
  VoxelLevel other[STRETCH_LENGTH];
  uint16_t places[STRETCH_LENGTH] = {0}; // where the basin changes
  levels_read(relief->image, stretch->first, stretch->count, own);
  for (int axis = 0; axis < scan->dimension; axis++) {
    size_t count = stretch->count;
    if (!stretch_has_neighbour(scan, stretch, 2 * axis + 1)) count = axis == 0 ? count - 1 : 0;
    if (count == 0) continue;
    const uint32_t *beyond = basins + scan->strides[axis];
    levels_read(relief->image, stretch->first + scan->strides[axis], count, other);
    size_t found = 0;
    for (size_t k = 0; k < count; k++) {
      places[found] = (uint16_t)k;
      found += basins[k] != beyond[k];
    }
    for (size_t next = 0; next < found; next++) {
      const size_t k = places[next];
      if (basins[k] == 0 || beyond[k] == 0) continue;
      if (!note_pass(slab, basins[k], beyond[k], own[k] > other[k] ? own[k] : other[k]))
        return false;
    }
  }
  return true;
}

// Keeps only the passes of a minimum spanning forest.
static bool keep_forest(BasinPasses *passes) {
  IndexMap members = {0}; // a basin's place in `sets`, plus 1
  uint32_t *sets = sort_passes(passes) ? memory_new(2 * passes->count, sizeof *sets) : NULL;
  uint32_t count = 0;
  bool ok = sets != NULL;
  size_t kept = 0;
  for (size_t k = 0; ok && k < passes->count; k++) {
    const BasinPass pass = passes->items[k];
    uint32_t ends[2] = {pass.a, pass.b};
    for (int end = 0; ok && end < 2; end++) {
      uint64_t *member = index_map_slot(&members, ends[end]);
      ok = member != NULL;
      if (ok && *member == 0) {
        sets[count] = count;
        *member = ++count;
      }
      if (ok) ends[end] = (uint32_t)*member - 1;
    }
    if (ok && sets_unite(sets, ends[0], ends[1])) passes->items[kept++] = pass;
  }
  passes->count = kept;
  index_map_free(&members);
  memory_free(sets);
  return ok;
}

typedef struct PassSearch {
  const Flooding *flooding;
  size_t slab_size;
  BasinPasses *forests; // of each slab
} PassSearch;

static bool search_slab(void *context, size_t job) {
  const PassSearch *search = context;
  const Scan *scan = &search->flooding->relief->scan;
  SlabPasses slab = {.cache = memory_zeroed(1 << CACHE_BITS, sizeof(BasinPass))};
  bool ok = slab.cache != NULL;
  for (Stretch s = stretch_first(scan, job_items(job, scan->size, search->slab_size));
       ok && s.count > 0; stretch_advance(scan, &s)) {
    ok = task_continues() && note_stretch(search->flooding, &s, &slab);
  }
  for (size_t k = 0; ok && k < 1 << CACHE_BITS; k++) {
    ok = slab.cache[k].a == 0 || VECTOR_PUSH(&slab.list, slab.cache[k]);
  }
  ok = ok && keep_forest(&slab.list) &&
       VECTOR_APPEND(&search->forests[job], slab.list.items, slab.list.count);
  memory_free(slab.cache);
  VECTOR_FREE(&slab.list);
  return ok;
}

// Gives sorted passes, among which are those of a minimum spanning forest.
static bool find_passes(const Flooding *flooding, BasinPasses *passes) {
  // A basin has a pass in the forest of each slab that it reaches, so slabs must not be thin.
  enum { SLICES = 8, LEAST_VOXELS = 1 << 18, MOST_VOXELS = 1 << 23 };
  const Scan *scan = &flooding->relief->scan;
  PassSearch search = {flooding, SLICES * scan->strides[scan->dimension - 1], NULL};
  if (search.slab_size < LEAST_VOXELS) search.slab_size = LEAST_VOXELS;
  if (search.slab_size > MOST_VOXELS) search.slab_size = MOST_VOXELS;
  const size_t slabs = job_count(scan->size, search.slab_size);
  search.forests = memory_zeroed(slabs, sizeof *search.forests);
  if (search.forests == NULL) return false;
  bool ok = parallel_for(STAGE, slabs, search_slab, &search);
  size_t total = 0;
  for (size_t k = 0; k < slabs; k++) total += search.forests[k].count;
  ok = ok && VECTOR_RESERVE(passes, total);
  for (size_t k = 0; k < slabs; k++) {
    ok = ok && VECTOR_APPEND(passes, search.forests[k].items, search.forests[k].count);
    VECTOR_FREE(&search.forests[k]);
  }
  memory_free(search.forests);
  return ok && sort_passes(passes);
}

// Raises the water over the passes in turn. A *lake* is a set of basins that the water has joined,
// and is named after its deepest basin. Each pass that joins two lakes is rewritten with their
// names, the deeper as `a`, and the other passes are dropped.
static bool join_lakes(const Flooding *flooding, const VoxelLevel *bottoms, BasinPasses *passes) {
  uint32_t *lakes = sets_new(flooding->count + 1);
  bool ok = lakes != NULL;
  size_t joins = 0;
  for (size_t k = 0; ok && k < passes->count; k++) {
    if (k % POLL_INTERVAL == 0) ok = task_progress(STAGE, (double)k / (double)passes->count);
    const BasinPass pass = passes->items[k];
    const uint32_t a = sets_find(lakes, pass.a);
    const uint32_t b = sets_find(lakes, pass.b);
    if (a == b) continue;
    const bool a_stays =
        a == flooding->seeded ||
        (b != flooding->seeded && (bottoms[a] < bottoms[b] || (bottoms[a] == bottoms[b] && a < b)));
    const BasinPass join = {pass.level, a_stays ? a : b, a_stays ? b : a};
    lakes[join.b] = join.a;
    passes->items[joins++] = join;
  }
  passes->count = joins;
  if (ok && flooding->seeded != 0) {
    // Nothing floods a lake that is left apart from the seeds: it joins them at the top.
    for (uint32_t lake = 1; ok && lake <= flooding->count; lake++) {
      if (lakes[lake] == lake && lake != flooding->seeded)
        ok = VECTOR_PUSH(passes, (BasinPass){LEVEL_TOP, flooding->seeded, lake});
    }
  }
  memory_free(lakes);
  return ok;
}

// Turns the level of each basin's bottom into its flood level; for a marker the two are the same.
// The last join comes first, so the deeper lake of each join is done before the other.
static bool raise_levels(const Flooding *flooding, const BasinPasses *joins, VoxelLevel *levels) {
  const PixelType type = flooding->relief->image->type;
  for (size_t k = joins->count; k-- > 0;) {
    if (k % POLL_INTERVAL == 0 && !task_continues()) return false;
    const BasinPass join = joins->items[k];
    if (flooding->seeded == 0) {
      // This holds if the other lake is equally deep, and is a marker itself.
      if (!flooding->joins_equal_minima && levels[join.a] == levels[join.b]) continue;
      if (level_value(type, join.level) - level_value(type, levels[join.b]) >= flooding->depth)
        continue;
    }
    levels[join.b] = join.level > levels[join.a] ? join.level : levels[join.a];
  }
  return true;
}

VoxelLevel *flooding_find_levels(const Flooding *flooding) {
  BasinPasses passes = {0};
  VoxelLevel *levels =
      find_passes(flooding, &passes) ? memory_new(flooding->count + 1, sizeof *levels) : NULL;
  if (levels != NULL) {
    for (size_t basin = 1; basin <= flooding->count; basin++) {
      levels_read(flooding->relief->image, flooding->bottoms[basin], 1, &levels[basin]);
    }
    levels[flooding->seeded] = LEVEL_BOTTOM;
    levels[0] = LEVEL_TOP;
    if (!join_lakes(flooding, levels, &passes) || !raise_levels(flooding, &passes, levels)) {
      memory_free(levels);
      levels = NULL;
    }
  }
  VECTOR_FREE(&passes);
  return levels;
}
