#include "extract/surfel_forest.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/union_find.h"
#include "base/vector.h"
#include "extract/linels.h"
#include "partition/slab.h"

// A slab also sees the surfels of the layer before it, its ghosts. Two trees that both hold a ghost
// may be joined already, through earlier slabs. A linel between them stays until the stitch
// decides.
typedef struct SeamLinel {
  uint32_t ghosts[2];
  Element linel;
} SeamLinel;

// The trees of a slab.
typedef struct SlabTrees {
  VECTOR(SeamLinel) seam_linels;
  uint32_t trees;
  uint32_t ghost_count, last_count;
  uint32_t *ghost_trees, *last_trees; // by surfel across x or y of those two layers
} SlabTrees;

typedef struct BlockScan {
  const Lattice *lattice;
  const Planes *walls;
  Planes *kept;
  Slabs slabs;
  SlabTrees *of_slabs;
  bool flat;
} BlockScan;

// One slab's work. Surfels are numbered layer by layer, and in a layer axis by axis.
typedef struct SlabScan {
  const BlockScan *whole;
  SlabTrees *found;
  VECTOR(uint32_t) sets;
  size_t layer_words;
  uint32_t *numbers; // of the first surfel of each word: two layers of three planes
} SlabScan;

static inline uint32_t *layer_numbers(const SlabScan *scan, size_t layer, int axis) {
  return scan->numbers + (layer % 2 * 3 + (size_t)axis) * scan->layer_words;
}

static bool number_layer(SlabScan *scan, size_t layer, int axes) {
  uint64_t count = scan->sets.count;
  for (int axis = 0; axis < axes; axis++) {
    const uint64_t *walls = scan->whole->walls->along[axis] + layer * scan->layer_words;
    uint32_t *numbers = layer_numbers(scan, layer, axis);
    for (size_t word = 0; word < scan->layer_words; word++) {
      numbers[word] = (uint32_t)count;
      count += word_count(walls[word]);
    }
  }
  if (count > INT32_MAX) return FAIL("a slab of the image has 2^31 or more surfels");
  if (!VECTOR_RESERVE(&scan->sets, count - scan->sets.count)) return false;
  sets_reset(scan->sets.items, scan->sets.count, count);
  scan->sets.count = count;
  return true;
}

// The number of the first wall of word k of a fan.
static inline uint32_t fan_number(const SlabScan *scan, const Fan *fan, int axis, int k,
                                  size_t layer, size_t word) {
  const int plane = fan_plane(axis, k);
  if (k % 2 == 1) return layer_numbers(scan, layer, plane)[word];
  switch (fan_step(axis, k)) {
  case 0: return layer_numbers(scan, layer, plane)[word] - (uint32_t)(fan->walls[k] & 1);
  case 1: return layer_numbers(scan, layer, plane)[word - scan->whole->lattice->stride[1] / 64];
  default: return layer_numbers(scan, layer - 1, plane)[word];
  }
}

static inline bool join_word(SlabScan *scan, int axis, size_t layer, size_t in_layer) {
  const BlockScan *whole = scan->whole;
  const size_t word = layer * scan->layer_words + in_layer;
  const Fan fan = fan_at(whole->lattice, whole->walls, axis, word);
  uint64_t kept = fan_any(fan);
  if (kept == 0) return true;
  uint32_t first[4];
  for (int k = 0; k < 4; k++) first[k] = fan_number(scan, &fan, axis, k, layer, in_layer);
  uint32_t *sets = scan->sets.items;
  const uint64_t joining =
      whole->flat ? (fan.walls[0] & fan.walls[1]) | (fan.walls[2] & fan.walls[3]) : kept;
  FOR_EACH_BIT (rest, joining & ~fan_real(fan)) {
    const unsigned bit = word_lowest(rest);
    uint32_t surfels[4] = {0};
    size_t found = 0;
    for (int k = 0; k < 4; k++) {
      surfels[found] = first[k] + word_rank(fan.walls[k], bit);
      found += fan.walls[k] >> bit & 1;
    }
    const uint32_t a = sets_find(sets, surfels[0]);
    const uint32_t b = sets_find(sets, surfels[1]);
    const uint32_t later = a < b ? b : a;
    sets[later] = a < b ? a : b;
    if (later >= scan->found->ghost_count) {
      kept ^= (uint64_t)(a != b) << bit;
    } else if (a != b) {
      const SeamLinel undecided = {{a, b}, {word * 64 + bit, axis}};
      if (!VECTOR_PUSH(&scan->found->seam_linels, undecided)) return false;
    }
  }
  whole->kept->along[axis][word] = kept;
  return true;
}

COUNTS_BITS static bool scan_layers(SlabScan *scan, size_t first_layer, size_t end_layer) {
  SlabTrees *found = scan->found;
  if (!number_layer(scan, first_layer - 1, 2)) return false;
  found->ghost_count = (uint32_t)scan->sets.count;
  const size_t row = scan->whole->lattice->stride[1] / 64;
  for (size_t layer = first_layer; layer < end_layer; layer++) {
    if (!number_layer(scan, layer, 3)) return false;
    for (size_t word = row; word < scan->layer_words; word++) {
      if (!join_word(scan, 2, layer, word) || !join_word(scan, 1, layer, word) ||
          !join_word(scan, 0, layer, word)) {
        return false;
      }
    }
  }
  const uint32_t last = layer_numbers(scan, end_layer - 1, 0)[0];
  found->trees = sets_number(scan->sets.items, scan->sets.count);
  found->last_count = layer_numbers(scan, end_layer - 1, 2)[0] - last;
  found->ghost_trees = memory_copy(scan->sets.items, found->ghost_count, sizeof(uint32_t));
  found->last_trees = memory_copy(scan->sets.items + last, found->last_count, sizeof(uint32_t));
  return found->ghost_trees != NULL && found->last_trees != NULL;
}

static bool summarise_slab(void *context, size_t index) {
  const BlockScan *whole = context;
  const Slab slab = slab_at(&whole->slabs, index);
  const Site layer = whole->slabs.layer;
  SlabScan scan = {.whole = whole,
                   .found = &whole->of_slabs[index],
                   .layer_words = layer / 64,
                   .numbers = memory_new(6 * (layer / 64), sizeof(uint32_t))};
  const bool ok = scan.numbers != NULL && VECTOR_RESERVE(&scan.sets, 1) &&
                  scan_layers(&scan, slab.first / layer, slab.end / layer);
  memory_free(scan.numbers);
  VECTOR_FREE(&scan.sets);
  return ok;
}

// Decides on the seam linels of a slab, and moves the front to its last layer.
static bool stitch(Forest *forest, const SlabTrees *found, Planes *kept) {
  for (size_t k = 0; k < found->seam_linels.count; k++) {
    const SeamLinel *undecided = &found->seam_linels.items[k];
    if (sets_unite(forest->front, undecided->ghosts[0], undecided->ghosts[1]))
      bits_clear(kept->along[undecided->linel.axis], undecided->linel.site);
  }
  // The new front comes first, so that each root that it leads to is a part of it.
  const uint32_t last = found->last_count;
  uint32_t *sets = sets_new((size_t)last + found->trees);
  if (sets == NULL) return false;
  for (uint32_t k = 0; k < found->ghost_count; k++)
    sets_unite(sets, last + found->ghost_trees[k], last + found->ghost_trees[forest->front[k]]);
  for (uint32_t k = 0; k < last; k++) sets_unite(sets, k, last + found->last_trees[k]);
  memory_free(forest->front);
  forest->front = sets;
  return true;
}

bool forest_cut(Forest *forest, const Block *block, Planes *kept) {
  BlockScan whole = {&block->lattice,
                     &block->walls,
                     kept,
                     slabs_between(&block->lattice, block->first, block->end),
                     NULL,
                     forest->flat};
  whole.of_slabs = memory_zeroed(whole.slabs.count, sizeof(SlabTrees));
  if (whole.of_slabs == NULL) return false;
  bool ok = parallel_for("joining surfels", whole.slabs.count, summarise_slab, &whole);
  for (SlabTrees *found = whole.of_slabs; found < whole.of_slabs + whole.slabs.count; found++) {
    ok = ok && stitch(forest, found, kept);
    VECTOR_FREE(&found->seam_linels);
    memory_free(found->ghost_trees);
    memory_free(found->last_trees);
  }
  memory_free(whole.of_slabs);
  return ok;
}

void forest_free(Forest *forest) {
  memory_free(forest->front);
  forest->front = NULL;
}
