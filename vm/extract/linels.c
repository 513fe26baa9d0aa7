#include "extract/linels.h"

static inline uint64_t kept_word(const Lattice *lattice, const Planes *walls, const Planes *kept,
                                 int axis, size_t word) {
  if (kept != NULL) return kept->along[axis][word];
  return word < lattice->stride[2] / 64 ? 0 : fan_any(fan_at(lattice, walls, axis, word));
}

COUNTS_BITS bool linels_count(const Block *block, const Planes *kept, LinelCounts *counts) {
  const Lattice *lattice = &block->lattice;
  const Planes *walls = &block->walls;
  const Precodes *precodes = precodes_for(3);
  if (precodes == NULL) return false;
  for (size_t word = block->first / 64; word < block->end / 64; word++) {
    uint64_t pointels = 0;
    for (int axis = 0; axis < 3; axis++) {
      const uint64_t leaving = kept_word(lattice, walls, kept, axis, word);
      const size_t back = axis == 0 ? 1 : lattice->stride[axis] / 64;
      const uint64_t earlier = kept_word(lattice, walls, kept, axis, word - back);
      pointels |= leaving | (axis == 0 ? leaving << 1 | earlier >> 63 : earlier);
      counts->edges += word_count(leaving);
    }
    counts->vertices += word_count(pointels);
    FOR_EACH_BIT (rest, pointels & maybe_twins(lattice, walls, word)) {
      const Site pointel = word * 64 + word_lowest(rest);
      const Precode *precode = &precodes->of[precode_at(lattice, walls, pointel)];
      const Directions linels = kept != NULL ? linels_at(lattice, kept, pointel) : precode->linels;
      counts->vertices += (linels & precode->twin) != 0 && (linels & ~precode->twin) != 0;
    }
  }
  return true;
}

COUNTS_BITS uint64_t linels_darts(const Lattice *lattice, const Planes *walls, const Planes *kept) {
  uint64_t incidences = 0;
  for (size_t word = lattice->stride[2] / 64; word < lattice_sites(lattice) / 64; word++) {
    for (int axis = 0; axis < 3; axis++) {
      if (kept->along[axis][word] == 0) continue;
      const Fan fan = fan_at(lattice, walls, axis, word);
      for (int k = 0; k < 4; k++) incidences += word_count(fan.walls[k] & kept->along[axis][word]);
    }
  }
  return 4 * incidences;
}

LinelCounts linels_count_listed(const Junctions *junctions) {
  LinelCounts counts = {0, 0};
  for (size_t slab = 0; slab < junctions->count; slab++) {
    const IndexList *list = &junctions->items[slab].junctions;
    counts.vertices += list->count;
    for (size_t k = 0; k < list->count; k++)
      counts.edges += word_count(junction_linels(list->items[k]) & ARRIVING);
  }
  return counts;
}

uint64_t linels_darts_listed(const Junctions *junctions) {
  const Precodes *precodes = precodes_for(3);
  uint64_t darts = 0;
  for (size_t slab = 0; slab < junctions->count; slab++) {
    const IndexList *list = &junctions->items[slab].junctions;
    for (size_t k = 0; k < list->count; k++) darts += junction_darts(precodes, list->items[k]);
  }
  return darts;
}
