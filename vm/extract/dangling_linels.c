#include "extract/dangling_linels.h"

#include "base/task.h"
#include "extract/linels.h"

// Sites are those of the whole lattice.
typedef struct Pruning {
  const Block *block;
  Planes *kept;
  Junctions *earlier;
  const Precodes *precodes;
} Pruning;

typedef struct Vertex {
  const Precode *precode;
  unsigned linels;
  Junction *listed; // its entry in `earlier`; NULL if it lies in the block
} Vertex;

static inline const Precode *precode_in_block(const Pruning *pruning, Site site) {
  const Block *block = pruning->block;
  return &pruning->precodes->of[precode_at(&block->lattice, &block->walls, site)];
}

static inline bool dangles(const Precode *precode, unsigned linels) {
  return linels != 0 && (linels & (linels - 1)) == 0 && (linels & precode->real) == 0;
}

// The vertex of a pointel from which a linel leaves in the direction.
static inline Vertex vertex_at(const Pruning *pruning, Site pointel, unsigned direction) {
  const Site site = pointel - pruning->block->origin;
  if (pointel < pruning->block->origin + pruning->block->first) {
    Junction *listed = junctions_locate(pruning->earlier, pointel, direction);
    return (Vertex){&pruning->precodes->of[junction_precode(*listed)], junction_linels(*listed),
                    listed};
  }
  const Precode *precode = precode_in_block(pruning, site);
  const unsigned own =
      (precode->twin >> direction & 1) != 0 ? precode->twin : ~(unsigned)precode->twin;
  return (Vertex){precode, linels_at(&pruning->block->lattice, pruning->kept, site) & own, NULL};
}

// Removes a dangling linel, then the next if that now dangles, and so on. A chain that leads into
// the next block stops there, and `resume` takes it up.
static void prune_from(const Pruning *pruning, Site pointel, unsigned direction, Junction *listed) {
  const Block *block = pruning->block;
  for (;;) {
    const Site step = block->lattice.stride[direction / 2];
    const Site far = direction % 2 != 0 ? pointel + step : pointel - step;
    if (far >= block->origin + block->end) return;
    const Vertex beyond = vertex_at(pruning, far, direction ^ 1);
    const unsigned others = beyond.linels & ~(1U << (direction ^ 1));
    if (others == 0) return;
    if (listed == NULL || beyond.listed == NULL) {
      bits_clear(pruning->kept->along[direction / 2],
                 (far < pointel ? far : pointel) - block->origin);
    }
    if (listed != NULL) *listed = junction_without(*listed, direction);
    if (beyond.listed != NULL) *beyond.listed = junction_without(*beyond.listed, direction ^ 1);
    if (!dangles(beyond.precode, others)) return;
    pointel = far;
    direction = word_lowest(others);
    listed = beyond.listed;
  }
}

// Draws the linels that enter the block, and then follows the chains that waited at them.
static void resume(const Pruning *pruning) {
  enum { ENTERING = 5 };
  const Block *block = pruning->block;
  const Site ghost = block->origin + block->first - block->lattice.stride[2];
  const IndexList *last = &pruning->earlier->items[pruning->earlier->count - 1].junctions;
  size_t first = last->count;
  for (; first > 0 && junction_pointel(last->items[first - 1]) >= ghost; first--) {
    if ((junction_linels(last->items[first - 1]) >> ENTERING & 1) != 0)
      bits_set(pruning->kept->along[2], junction_pointel(last->items[first - 1]) - block->origin);
  }
  for (Junction *at = last->items + first; first < last->count; first++, at++) {
    const unsigned linels = junction_linels(*at);
    if (linels == 1U << ENTERING && dangles(&pruning->precodes->of[junction_precode(*at)], linels))
      prune_from(pruning, junction_pointel(*at), ENTERING, at);
  }
}

// The pointels of a word at which some vertex may have a single linel.
static uint64_t maybe_tips(const Block *block, const Planes *kept, size_t word) {
  uint64_t once = 0;
  uint64_t twice = 0;
  for (int axis = 0; axis < 3; axis++) {
    const uint64_t *plane = kept->along[axis];
    const uint64_t arriving =
        axis == 0 ? bits_previous(plane, word) : plane[word - block->lattice.stride[axis] / 64];
    twice |= (once & (plane[word] | arriving)) | (plane[word] & arriving);
    once |= plane[word] | arriving;
  }
  return once == 0 ? 0 : once & (~twice | maybe_twins(&block->lattice, &block->walls, word));
}

COUNTS_BITS bool prune_linels(const Block *block, Planes *kept, Junctions *earlier) {
  const Pruning pruning = {block, kept, earlier, precodes_for(3)};
  if (pruning.precodes == NULL) return false;
  if (earlier->count > 0) resume(&pruning);
  const size_t end = block->end / 64;
  for (size_t word = block->first / 64; word < end; word++) {
    if (word % 4096 == 0 && !task_progress("pruning edges", (double)word / (double)end)) {
      return false;
    }
    FOR_EACH_BIT (rest, maybe_tips(block, kept, word)) {
      const Site site = word * 64 + word_lowest(rest);
      const Precode *precode = precode_in_block(&pruning, site);
      const unsigned vertices[] = {precode->twin, ~(unsigned)precode->twin};
      for (int k = precode->twin == 0; k < 2; k++) {
        const unsigned linels = linels_at(&block->lattice, kept, site) & vertices[k];
        if (dangles(precode, linels))
          prune_from(&pruning, block->origin + site, word_lowest(linels), NULL);
      }
    }
  }
  return true;
}
