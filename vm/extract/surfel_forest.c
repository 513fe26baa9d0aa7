#include "extract/surfel_forest.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/union_find.h"
#include "base/vector.h"
#include "extract/linels.h"
#include "partition/slab.h"

// A slab sees the layer before it as ghosts. A linel between two trees that both reach the ghosts
// may close a loop through earlier slabs, so the stitch decides on it.
typedef struct Doubt {
  uint32_t ghosts[2];
  Element linel;
} Doubt;

// The trees of a slab.
typedef struct Grove {
  VECTOR(Doubt) doubts;
  uint32_t trees;
  uint32_t ghost_count, last_count;
  uint32_t *ghost_trees, *last_trees; // by upright surfel of the ghost layer and of the last layer
} Grove;

typedef struct Cutting {
  const Lattice *lattice;
  const Planes *walls;
  Planes *kept;
  Slabs slabs;
  Grove *groves;
  bool flat;
} Cutting;

// One slab's work. Surfels are numbered layer by layer, and in a layer axis by axis.
typedef struct Growth {
  const Cutting *cutting;
  Grove *grove;
  VECTOR(uint32_t) sets;
  size_t layer_words;
  uint32_t *numbers; // of the first surfel of each word: two layers of three planes
} Growth;

static inline uint32_t *layer_numbers(const Growth *growth, size_t layer, int axis) {
  return growth->numbers + (layer % 2 * 3 + (size_t)axis) * growth->layer_words;
}

static bool number_layer(Growth *growth, size_t layer, int axes) {
  uint64_t count = growth->sets.count;
  for (int axis = 0; axis < axes; axis++) {
    const uint64_t *walls = growth->cutting->walls->along[axis] + layer * growth->layer_words;
    uint32_t *numbers = layer_numbers(growth, layer, axis);
    for (size_t word = 0; word < growth->layer_words; word++) {
      numbers[word] = (uint32_t)count;
      count += word_count(walls[word]);
    }
  }
  if (count > INT32_MAX) return FAIL("a slab of the image has 2^31 or more surfels");
  if (!VECTOR_RESERVE(&growth->sets, count - growth->sets.count)) return false;
  sets_reset(growth->sets.items, growth->sets.count, count);
  growth->sets.count = count;
  return true;
}

// The number of the first wall of word k of a fan.
static inline uint32_t fan_number(const Growth *growth, const Fan *fan, int axis, int k,
                                  size_t layer, size_t word) {
  const int plane = fan_plane(axis, k);
  if (k % 2 == 1) return layer_numbers(growth, layer, plane)[word];
  switch (fan_step(axis, k)) {
  case 0: return layer_numbers(growth, layer, plane)[word] - (uint32_t)(fan->walls[k] & 1);
  case 1:
    return layer_numbers(growth, layer, plane)[word - growth->cutting->lattice->stride[1] / 64];
  default: return layer_numbers(growth, layer - 1, plane)[word];
  }
}

static inline bool join_word(Growth *growth, int axis, size_t layer, size_t in_layer) {
  const Cutting *cutting = growth->cutting;
  const size_t word = layer * growth->layer_words + in_layer;
  const Fan fan = fan_at(cutting->lattice, cutting->walls, axis, word);
  uint64_t kept = fan_any(fan);
  if (kept == 0) return true;
  uint32_t first[4];
  for (int k = 0; k < 4; k++) first[k] = fan_number(growth, &fan, axis, k, layer, in_layer);
  uint32_t *sets = growth->sets.items;
  const uint64_t joining =
      cutting->flat ? (fan.walls[0] & fan.walls[1]) | (fan.walls[2] & fan.walls[3]) : kept;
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
    if (later >= growth->grove->ghost_count) {
      kept ^= (uint64_t)(a != b) << bit;
    } else if (a != b) {
      const Doubt doubt = {{a, b}, {word * 64 + bit, axis}};
      if (!VECTOR_PUSH(&growth->grove->doubts, doubt)) return false;
    }
  }
  cutting->kept->along[axis][word] = kept;
  return true;
}

COUNTS_BITS static bool grow(Growth *growth, size_t first_layer, size_t end_layer) {
  Grove *grove = growth->grove;
  if (!number_layer(growth, first_layer - 1, 2)) return false;
  grove->ghost_count = (uint32_t)growth->sets.count;
  const size_t row = growth->cutting->lattice->stride[1] / 64;
  for (size_t layer = first_layer; layer < end_layer; layer++) {
    if (!number_layer(growth, layer, 3)) return false;
    for (size_t word = row; word < growth->layer_words; word++) {
      if (!join_word(growth, 2, layer, word) || !join_word(growth, 1, layer, word) ||
          !join_word(growth, 0, layer, word)) {
        return false;
      }
    }
  }
  const uint32_t last = layer_numbers(growth, end_layer - 1, 0)[0];
  grove->trees = sets_number(growth->sets.items, growth->sets.count);
  grove->last_count = layer_numbers(growth, end_layer - 1, 2)[0] - last;
  grove->ghost_trees = memory_copy(growth->sets.items, grove->ghost_count, sizeof(uint32_t));
  grove->last_trees = memory_copy(growth->sets.items + last, grove->last_count, sizeof(uint32_t));
  return grove->ghost_trees != NULL && grove->last_trees != NULL;
}

static bool summarise_slab(void *context, size_t index) {
  const Cutting *cutting = context;
  const Slab slab = slab_at(&cutting->slabs, index);
  const Site layer = cutting->slabs.layer;
  Growth growth = {.cutting = cutting,
                   .grove = &cutting->groves[index],
                   .layer_words = layer / 64,
                   .numbers = memory_new(6 * (layer / 64), sizeof(uint32_t))};
  const bool ok = growth.numbers != NULL && VECTOR_RESERVE(&growth.sets, 1) &&
                  grow(&growth, slab.first / layer, slab.end / layer);
  memory_free(growth.numbers);
  VECTOR_FREE(&growth.sets);
  return ok;
}

// Decides the doubts of a slab, and moves the front to its last layer.
static bool stitch(Forest *forest, const Grove *grove, Planes *kept) {
  for (size_t k = 0; k < grove->doubts.count; k++) {
    const Doubt *doubt = &grove->doubts.items[k];
    if (sets_unite(forest->front, doubt->ghosts[0], doubt->ghosts[1]))
      bits_clear(kept->along[doubt->linel.axis], doubt->linel.site);
  }
  // The new front comes first, so that each root that it leads to is a part of it.
  const uint32_t last = grove->last_count;
  uint32_t *sets = sets_new((size_t)last + grove->trees);
  if (sets == NULL) return false;
  for (uint32_t k = 0; k < grove->ghost_count; k++)
    sets_unite(sets, last + grove->ghost_trees[k], last + grove->ghost_trees[forest->front[k]]);
  for (uint32_t k = 0; k < last; k++) sets_unite(sets, k, last + grove->last_trees[k]);
  memory_free(forest->front);
  forest->front = sets;
  return true;
}

bool forest_cut(Forest *forest, const Block *block, Planes *kept) {
  Cutting cutting = {&block->lattice,
                     &block->walls,
                     kept,
                     slabs_between(&block->lattice, block->first, block->end),
                     NULL,
                     forest->flat};
  cutting.groves = memory_zeroed(cutting.slabs.count, sizeof(Grove));
  if (cutting.groves == NULL) return false;
  bool ok = parallel_for("joining surfels", cutting.slabs.count, summarise_slab, &cutting);
  for (Grove *grove = cutting.groves; grove < cutting.groves + cutting.slabs.count; grove++) {
    ok = ok && stitch(forest, grove, kept);
    VECTOR_FREE(&grove->doubts);
    memory_free(grove->ghost_trees);
    memory_free(grove->last_trees);
  }
  memory_free(cutting.groves);
  return ok;
}

void forest_free(Forest *forest) {
  memory_free(forest->front);
  forest->front = NULL;
}
