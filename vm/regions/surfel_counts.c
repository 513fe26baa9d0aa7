#include "regions/surfel_counts.h"

#include "base/parallel.h"
#include "partition/slab.h"

typedef struct Counting {
  const Block *block;
  Slabs slabs;
  SurfelCounts *of_slabs;
} Counting;

enum { RECENT_BITS = 14 };

// Counts the walls across one axis. `recent` remembers, by a hash of a pair of regions, where in
// the list that pair was last put.
COUNTS_BITS static bool count_across(const Block *block, Slab slab, int axis, size_t *recent,
                                     SurfelCounts *counts) {
  const uint64_t *walls = block->walls.along[axis];
  const uint64_t *runs = block->run_starts;
  const Site back = block->lattice.stride[axis];
  for (size_t word = slab.first / 64; word < slab.end / 64; word++) {
    if (walls[word] == 0) continue;
    if (!VECTOR_RESERVE(&counts->across[axis], 64)) return false;
    SharedSurfels *list = counts->across[axis].items;
    size_t *count = &counts->across[axis].count;
    // The same two regions face each other until a run starts on either side.
    const uint64_t changes = runs[word] | runs[word - back / 64];
    const uint64_t stops = changes | ~walls[word];
    FOR_EACH_BIT (rest, walls[word] & (changes | 1)) {
      const unsigned bit = word_lowest(rest);
      const uint64_t later = stops >> bit >> 1;
      const RegionId a = block_region(block, word * 64 + bit);
      const RegionId b = block_region(block, word * 64 + bit - back);
      size_t *at =
          &recent[((uint64_t)a << 32 | b) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - RECENT_BITS)];
      if (*at >= *count || list[*at].a != a || list[*at].b != b) {
        *at = (*count)++;
        list[*at] = (SharedSurfels){a, b, 0};
      }
      list[*at].count += later != 0 ? word_lowest(later) + 1 : 64 - bit;
    }
  }
  return true;
}

static bool count_slab(void *context, size_t index) {
  const Counting *counting = context;
  size_t *recent = memory_zeroed(1 << RECENT_BITS, sizeof *recent);
  bool ok = recent != NULL;
  for (int axis = 0; ok && axis < counting->block->lattice.dimension; axis++) {
    ok = count_across(counting->block, slab_at(&counting->slabs, index), axis, recent,
                      &counting->of_slabs[index]);
  }
  memory_free(recent);
  return ok;
}

static bool append(void *findings, void *more, RegionId offset) {
  SurfelCounts *counts = findings;
  SurfelCounts *next = more;
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    for (size_t k = 0; offset > 0 && k < next->across[axis].count; k++) {
      next->across[axis].items[k].a += offset;
      next->across[axis].items[k].b += offset;
    }
    if (!VECTOR_MOVE(&counts->across[axis], &next->across[axis])) return false;
  }
  return true;
}

static void release(void *findings) {
  SurfelCounts *counts = findings;
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) VECTOR_FREE(&counts->across[axis]);
}

static bool collect(void *counts, const Block *block) {
  Counting counting = {block, slabs_between(&block->lattice, block->first, block->end), NULL};
  counting.of_slabs = memory_zeroed(counting.slabs.count, sizeof(SurfelCounts));
  if (counting.of_slabs == NULL) return false;
  bool ok = parallel_for("finding contacts", counting.slabs.count, count_slab, &counting);
  for (size_t index = 0; index < counting.slabs.count; index++) {
    ok = ok && append(counts, &counting.of_slabs[index], 0);
    release(&counting.of_slabs[index]);
  }
  memory_free(counting.of_slabs);
  return ok;
}

static bool stitch(void *findings, const Stitch *stitch) {
  SurfelCounts *counts = findings;
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    for (size_t k = 0; k < counts->across[axis].count; k++) {
      SharedSurfels *shared = &counts->across[axis].items[k];
      shared->a = stitch->regions[shared->a];
      shared->b = stitch->regions[shared->b];
    }
  }
  return true;
}

static bool exchange(void *findings, Transfer transfer) {
  SurfelCounts *counts = findings;
  bool ok = true;
  for (int axis = 0; ok && axis < IMAGE_MAX_DIMENSION; axis++)
    ok = TRANSFER_VECTOR(transfer, &counts->across[axis]);
  return ok;
}

const Collector surfel_count_collector = {
    "contacts", sizeof(SurfelCounts), NULL, collect, append, stitch, exchange, release};
