#include "regions/extent.h"

Extent *extents_new(size_t regions, int dimension) {
  const size_t count = regions * (size_t)dimension;
  Extent *extents = memory_new(count, sizeof *extents);
  for (size_t k = 0; extents != NULL && k < count; k++) extents[k] = (Extent){INT64_MAX, -1, 0};
  return extents;
}

static inline void add(Extent *extent, Extent more) {
  if (more.low < extent->low) extent->low = more.low;
  if (more.high > extent->high) extent->high = more.high;
  extent->sum += more.sum;
}

void extents_add_block(Extent *extents, const Block *block) {
  const Lattice *lattice = &block->lattice;
  const size_t n = (size_t)lattice->dimension;
  int64_t at[IMAGE_MAX_DIMENSION] = {(int64_t)lattice->shape[0]};
  for (RunCursor runs = runs_start(block); runs_next(&runs);) {
    const size_t length = runs.run.length;
    if (at[0] == (int64_t)lattice->shape[0])
      lattice_position(lattice, block->origin + runs.run.site, at);
    Extent *extent = extents + runs.run.region * n;
    const int64_t last = at[0] + (int64_t)length - 1;
    add(extent, (Extent){at[0], last, (Uint128)(uint64_t)(at[0] + last) * length / 2});
    for (size_t axis = 1; axis < n; axis++)
      add(extent + axis, (Extent){at[axis], at[axis], (Uint128)(uint64_t)at[axis] * length});
    at[0] = last + 1;
  }
}

void extents_add_parts(Extent *extents, const Extent *parts, const RegionId *owners, size_t count,
                       int dimension) {
  const size_t n = (size_t)dimension;
  for (size_t part = 0; part < count; part++) {
    for (size_t axis = 0; axis < n; axis++)
      add(&extents[owners[part] * n + axis], parts[part * n + axis]);
  }
}
