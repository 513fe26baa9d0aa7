#include "extract/strips.h"

#include "base/error.h"

bool strips_init(Strips *strips, const Lattice *lattice, const Planes *walls) {
  *strips = (Strips){.lattice = lattice, .walls = walls, .layer_words = lattice->stride[2] / 64};
  strips->words = memory_new(6 * strips->layer_words, sizeof(StripWord));
  return strips->words != NULL;
}

COUNTS_BITS bool strips_add_layer(Strips *strips, size_t layer) {
  const uint64_t *x = strips->walls->along[0];
  const size_t first = layer * strips->layer_words;
  const size_t row = strips->lattice->stride[1] / 64;
  const int axes = strips->has_layer ? 3 : 2;
  uint64_t count = strips->last_first = strips->count;
  for (int axis = 0; axis < axes; axis++) {
    const uint64_t *walls = strips->walls->along[axis];
    const size_t back = axis == 1 ? row : strips->layer_words;
    StripWord *words = strips_plane(strips, layer, axis);
    for (size_t word = first; word < first + strips->layer_words; word++) {
      uint64_t starts = walls[word];
      if (axis > 0 && word >= back)
        starts &= ~bits_previous(walls, word) | x[word] | x[word - back];
      words[word - first] = (StripWord){starts, (uint32_t)count};
      count += word_count(starts);
    }
    if (axis == 1) strips->upright = (uint32_t)count - strips->last_first;
  }
  strips->has_layer = true;
  strips->count = (uint32_t)count;
  return count <= INT32_MAX || FAIL("a slab of the image has 2^31 or more surfels");
}
