// Each ball grows breadth first, and collapses what it can before it takes in the next cell. The
// order matters: the cells around a long and winding tree seldom collapse.
#include "reduction/merging.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/task.h"
#include "base/union_find.h"

// United corners form a tree, in which each has its parent. The root has this flag instead. For a
// corner of dimension i - 1, which lies between two i-cells, the other bits of the root hold the
// exclusive or of their `tag`s.
#define ROOT (UINT32_C(1) << 31)

typedef VECTOR(uint32_t) Numbers;

typedef struct Growth {
  const Merging *merging;
  uint32_t *parents;           // by corner
  uint32_t *starts, *touching; // by cell: its candidates
  uint64_t *reached, *removed; // by cell, and by candidate
  Numbers fronts[2];           // candidates that lead to a cell not yet reached; [1] the costly
  Numbers inner;               // candidates inside the ball, to be tested
  // Room for a test: two entries for each cell in the boundary of a candidate.
  uint32_t *roots, *sets;
  bool *covered;
} Growth;

// An i-cell that is no candidate has the tag 0.
static uint32_t tag(uint32_t candidate) {
  return candidate + 1;
}

static uint32_t corner_of(const Merging *merging, const Candidate *candidate, int side, size_t k) {
  return candidate->cells[side] * merging->corners_a_cell +
         merging->corners.items[candidate->first_corner[side] + k];
}

static uint32_t find_root(uint32_t *parents, uint32_t corner) {
  uint32_t root = corner;
  while (parents[root] < ROOT) root = parents[root];
  if (root != corner) parents[corner] = root;
  return root;
}

static bool is_free(const Growth *growth, size_t k) {
  return growth->roots[2 * k] == growth->roots[2 * k + 1];
}

// Whether the free facets of the candidate hang together across their own facets, and the other
// facets do too.
static bool has_two_parts(const Growth *growth, const CandidateShape *shape) {
  const Merging *merging = growth->merging;
  const uint8_t *dimensions = merging->dimensions.items + shape->first_dimension;
  uint32_t parts = 0;
  sets_reset(growth->sets, 0, 2 * (size_t)shape->cell_count);
  for (size_t k = 0; k < shape->incidence_count; k++) {
    const Incidence pair = merging->incidences.items[shape->first_incidence + k];
    if (dimensions[pair.high] != merging->i - 1) continue;
    sets_unite(growth->sets, 2 * pair.high, 2 * pair.low + is_free(growth, pair.high));
  }
  memset(growth->covered, 0, 2 * (size_t)shape->cell_count);
  for (uint32_t k = 0; k < shape->cell_count; k++) {
    if (dimensions[k] != merging->i - 1) continue;
    bool *counted = &growth->covered[sets_find(growth->sets, 2 * k)];
    parts += !*counted;
    *counted = true;
  }
  return parts == 2;
}

// Whether the free cells form a ball of dimension i - 1. The test is exact for cubes, and for any
// shape up to i = 3; beyond that it tells a ball by its connectivity and Euler characteristic.
static bool free_cells_form_ball(const Growth *growth, const CandidateShape *shape) {
  const Merging *merging = growth->merging;
  const uint8_t *dimensions = merging->dimensions.items + shape->first_dimension;
  int64_t euler = 0;
  size_t count = 0;
  for (size_t k = 0; k < shape->cell_count; k++) {
    growth->covered[k] = dimensions[k] == merging->i - 1;
    if (!is_free(growth, k)) continue;
    euler += dimensions[k] % 2 == 0 ? 1 : -1;
    count++;
  }
  if (euler != 1 || count == shape->cell_count) return false;
  for (size_t k = 0; k < shape->incidence_count; k++) {
    const Incidence pair = merging->incidences.items[shape->first_incidence + k];
    growth->covered[pair.low] |= is_free(growth, pair.high);
  }
  for (size_t k = 0; k < shape->cell_count; k++) {
    if (is_free(growth, k) && !growth->covered[k]) return false;
  }
  return merging->i < 3 || has_two_parts(growth, shape);
}

// Whether uniting some corners would make others one, as it may where a candidate touches itself.
// The removal would then split a cell. This makes the unions, and takes them back.
static bool unions_close_cycle(const Growth *growth, const CandidateShape *shape) {
  uint32_t *parents = growth->parents;
  uint32_t *undo = growth->sets;
  size_t count = 0;
  bool cycle = false;
  for (size_t k = 0; !cycle && k < shape->cell_count; k++) {
    if (is_free(growth, k)) continue;
    uint32_t a = growth->roots[2 * k];
    uint32_t b = growth->roots[2 * k + 1];
    while (parents[a] < ROOT) a = parents[a];
    while (parents[b] < ROOT) b = parents[b];
    cycle = a == b;
    undo[count++] = b;
    undo[count++] = parents[b];
    if (!cycle) parents[b] = a;
  }
  for (; count > 0; count -= 2) parents[undo[count - 2]] = undo[count - 1];
  return cycle;
}

// `inner` tells whether the candidate has one ball on both sides.
static bool can_remove(const Growth *growth, const Candidate *candidate, bool inner) {
  const Merging *merging = growth->merging;
  const CandidateShape *shape = &merging->shapes.items[candidate->shape];
  if (!inner && merging->embedded) return true;
  for (size_t k = 0; k < shape->cell_count; k++) {
    for (int side = 0; side < 2; side++) {
      growth->roots[2 * k + (size_t)side] =
          find_root(growth->parents, corner_of(merging, candidate, side, k));
    }
  }
  return (!inner || free_cells_form_ball(growth, shape)) &&
         (merging->embedded || !unions_close_cycle(growth, shape));
}

// Unites the corners of the two sides, and queues each candidate that gains a free facet.
static bool remove_candidate(Growth *growth, uint32_t number) {
  const Merging *merging = growth->merging;
  const Candidate *candidate = &merging->candidates.items[number];
  const CandidateShape *shape = &merging->shapes.items[candidate->shape];
  uint32_t *parents = growth->parents;
  bits_set(growth->removed, number);
  for (size_t k = 0; k < shape->corner_count; k++) {
    const uint32_t a = find_root(parents, corner_of(merging, candidate, 0, k));
    const uint32_t b = find_root(parents, corner_of(merging, candidate, 1, k));
    if (a == b) continue;
    const uint32_t tags = parents[a] ^ parents[b];
    const uint32_t neighbour = parents[a] ^ ROOT ^ tag(number);
    parents[a < b ? a : b] = ROOT | tags;
    parents[a < b ? b : a] = a < b ? a : b;
    if (merging->dimensions.items[shape->first_dimension + k] == merging->i - 1 && tags == 0 &&
        neighbour != 0 && neighbour <= merging->candidates.count &&
        !VECTOR_PUSH(&growth->inner, neighbour - 1))
      return false;
  }
  return true;
}

static bool is_inner(const Growth *growth, const Candidate *candidate) {
  return bits_get(growth->reached, candidate->cells[0]) &&
         bits_get(growth->reached, candidate->cells[1]);
}

// Adds a cell to the ball, and then removes every candidate that collapses.
static bool reach(Growth *growth, uint32_t cell) {
  const Candidate *candidates = growth->merging->candidates.items;
  bits_set(growth->reached, cell);
  for (size_t k = growth->starts[cell]; k < growth->starts[cell + 1]; k++) {
    const uint32_t number = growth->touching[k];
    const bool costly =
        growth->merging->costly != NULL && bits_get(growth->merging->costly, number);
    Numbers *queue =
        is_inner(growth, &candidates[number]) ? &growth->inner : &growth->fronts[costly];
    if (!VECTOR_PUSH(queue, number)) return false;
  }
  for (size_t k = 0; k < growth->inner.count; k++) {
    const uint32_t number = growth->inner.items[k];
    if (!bits_get(growth->removed, number) && is_inner(growth, &candidates[number]) &&
        can_remove(growth, &candidates[number], true) && !remove_candidate(growth, number))
      return false;
  }
  growth->inner.count = 0;
  return task_continues();
}

static bool grow_ball(Growth *growth, uint32_t first) {
  Numbers *fronts = growth->fronts;
  size_t done[2] = {0, 0};
  fronts[0].count = fronts[1].count = 0;
  if (!reach(growth, first)) return false;
  while (done[0] < fronts[0].count || done[1] < fronts[1].count) {
    const bool costly = done[1] < fronts[1].count;
    const uint32_t number = fronts[costly].items[done[costly]++];
    const Candidate *candidate = &growth->merging->candidates.items[number];
    if (is_inner(growth, candidate) || !can_remove(growth, candidate, false)) continue;
    const uint32_t cell = candidate->cells[bits_get(growth->reached, candidate->cells[0])];
    if (!remove_candidate(growth, number) || !reach(growth, cell)) return false;
  }
  return true;
}

// Fills `starts`, `touching` and `parents`.
static void index_candidates(const Growth *growth) {
  const Merging *merging = growth->merging;
  for (size_t corner = 0; corner < merging->corner_count; corner++) growth->parents[corner] = ROOT;
  for (size_t number = 0; number < merging->candidates.count; number++) {
    for (int side = 0; side < 2; side++)
      growth->starts[merging->candidates.items[number].cells[side]]++;
  }
  for (size_t cell = 0; cell < merging->cell_count; cell++)
    growth->starts[cell + 1] += growth->starts[cell];
  for (uint32_t number = (uint32_t)merging->candidates.count; number-- > 0;) {
    const Candidate *candidate = &merging->candidates.items[number];
    const CandidateShape *shape = &merging->shapes.items[candidate->shape];
    for (int side = 0; side < 2; side++) {
      growth->touching[--growth->starts[candidate->cells[side]]] = number;
      for (size_t k = 0; k < shape->corner_count; k++) {
        if (merging->dimensions.items[shape->first_dimension + k] == merging->i - 1)
          growth->parents[corner_of(merging, candidate, side, k)] ^= tag(number);
      }
    }
  }
}

uint64_t *merging_choose(const Merging *merging) {
  if (merging->cell_count >= ROOT || merging->corner_count >= ROOT ||
      merging->candidates.count >= ROOT || merging->corners.count > UINT32_MAX ||
      merging->incidences.count > UINT32_MAX) {
    error_set("the map has too many cells to be reduced");
    return NULL;
  }
  size_t largest = 1;
  for (size_t k = 0; k < merging->shapes.count; k++) {
    const size_t count = merging->shapes.items[k].cell_count;
    largest = count > largest ? count : largest;
  }
  Growth growth = {.merging = merging,
                   .parents = memory_new(merging->corner_count + 1, sizeof(uint32_t)),
                   .starts = memory_zeroed(merging->cell_count + 1, sizeof(uint32_t)),
                   .touching = memory_new(2 * merging->candidates.count + 1, sizeof(uint32_t)),
                   .reached = bits_new(merging->cell_count),
                   .removed = bits_new(merging->candidates.count),
                   .roots = memory_new(2 * largest, sizeof(uint32_t)),
                   .sets = memory_new(2 * largest, sizeof(uint32_t)),
                   .covered = memory_new(2 * largest, sizeof(bool))};
  bool ok = growth.parents != NULL && growth.starts != NULL && growth.touching != NULL &&
            growth.reached != NULL && growth.removed != NULL && growth.roots != NULL &&
            growth.sets != NULL && growth.covered != NULL;
  if (ok) index_candidates(&growth);
  for (uint32_t cell = 0; ok && cell < merging->cell_count; cell++)
    ok = bits_get(growth.reached, cell) || grow_ball(&growth, cell);
  memory_free(growth.parents);
  memory_free(growth.starts);
  memory_free(growth.touching);
  memory_free(growth.reached);
  memory_free(growth.roots);
  memory_free(growth.sets);
  memory_free(growth.covered);
  VECTOR_FREE(&growth.fronts[0]);
  VECTOR_FREE(&growth.fronts[1]);
  VECTOR_FREE(&growth.inner);
  if (ok) return growth.removed;
  memory_free(growth.removed);
  return NULL;
}

void merging_free(Merging *merging) {
  memory_free(merging->costly);
  VECTOR_FREE(&merging->candidates);
  VECTOR_FREE(&merging->shapes);
  VECTOR_FREE(&merging->corners);
  VECTOR_FREE(&merging->dimensions);
  VECTOR_FREE(&merging->incidences);
}
