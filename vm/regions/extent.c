#include "regions/extent.h"

static const Extent EMPTY = {INT64_MAX, -1, 0};

Extent *extents_new(size_t regions, int dimension) {
  const size_t count = regions * (size_t)dimension;
  Extent *extents = memory_new(count, sizeof *extents);
  for (size_t k = 0; extents != NULL && k < count; k++) extents[k] = EMPTY;
  return extents;
}

static inline void add(Extent *extent, Extent more) {
  if (more.low < extent->low) extent->low = more.low;
  if (more.high > extent->high) extent->high = more.high;
  extent->sum += more.sum;
}

static inline void add_run(Extent *extent, size_t n, const int64_t *at, size_t length) {
  const int64_t last = at[0] + (int64_t)length - 1;
  add(extent, (Extent){at[0], last, (Uint128)(uint64_t)(at[0] + last) * length / 2});
  for (size_t axis = 1; axis < n; axis++)
    add(extent + axis, (Extent){at[axis], at[axis], (Uint128)(uint64_t)at[axis] * length});
}

static void add_block(Extent *extents, const Block *block) {
  const Lattice *lattice = &block->lattice;
  const size_t n = (size_t)lattice->dimension;
  int64_t at[IMAGE_MAX_DIMENSION] = {(int64_t)lattice->shape[0]};
  for (RunCursor runs = runs_start(block); runs_next(&runs);) {
    const size_t length = runs.run.length;
    if (at[0] == (int64_t)lattice->shape[0])
      lattice_position(lattice, block->origin + runs.run.site, at);
    add_run(extents + runs.run.region * n, n, at, length);
    at[0] += (int64_t)length;
  }
}

void extents_of_spans(Extent *extents, const Lattice *lattice, const Spans *spans) {
  for (int axis = 0; axis < lattice->dimension; axis++) extents[axis] = EMPTY;
  for (size_t k = 0; k < spans->count; k++) {
    int64_t at[IMAGE_MAX_DIMENSION];
    lattice_position(lattice, spans->items[k].first, at);
    add_run(extents, (size_t)lattice->dimension, at, spans->items[k].end - spans->items[k].first);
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

static bool extents_init(Extents *extents, uint32_t region_count, int dimension) {
  const size_t regions = region_count + (size_t)1;
  *extents = (Extents){.list.items = extents_new(regions, dimension), .dimension = dimension};
  if (extents->list.items == NULL) return false;
  extents->list.count = extents->list.capacity = regions * (size_t)dimension;
  return true;
}

static bool collect(void *findings, const Block *block) {
  Extents *extents = findings;
  if (extents->list.items == NULL &&
      !extents_init(extents, block->region_count, block->lattice.dimension))
    return false;
  add_block(extents->list.items, block);
  return true;
}

static bool append(void *findings, void *more, RegionId offset) {
  (void)offset; // a fragment is known by its place in the list
  Extents *extents = findings;
  Extents *next = more;
  extents->dimension = next->dimension;
  return VECTOR_MOVE(&extents->list, &next->list);
}

static void release(void *findings) {
  VECTOR_FREE(&((Extents *)findings)->list);
}

static bool stitch(void *findings, const Stitch *stitch) {
  Extents *extents = findings;
  Extents of_fragments = *extents;
  const bool ok = extents_init(extents, stitch->region_count, of_fragments.dimension);
  if (ok) {
    extents_add_parts(extents->list.items, of_fragments.list.items, stitch->regions,
                      stitch->fragment_count, extents->dimension);
  }
  release(&of_fragments);
  return ok;
}

static bool exchange(void *findings, Transfer transfer) {
  Extents *extents = findings;
  return transfer_bytes(transfer, &extents->dimension, sizeof extents->dimension) &&
         TRANSFER_VECTOR(transfer, &extents->list);
}

const Collector extent_collector = {"extents", sizeof(Extents), NULL,     collect,
                                    append,    stitch,          exchange, release};
