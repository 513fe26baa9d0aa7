#include "extract/junctions.h"

#include "base/bisect.h"
#include "base/parallel.h"
#include "base/task.h"
#include "gmap/explicit.h"
#include "partition/slab.h"

typedef struct Search {
  const Lattice *lattice;
  const Planes *walls;
  Site origin;
  Planes linels;
  const Precodes *precodes;
  Slabs slabs;
  JunctionSlab *found;
  bool straight;
} Search;

static inline bool add_junction(const Search *search, JunctionSlab *slab, Site pointel,
                                unsigned code, Directions linels) {
  return linels == 0 || junction_add(slab, search->precodes, search->origin + pointel, code, linels,
                                     search->straight);
}

COUNTS_BITS static bool search_slab(void *context, size_t index) {
  const Search *search = context;
  const Lattice *lattice = search->lattice;
  const Slab slab = slab_at(&search->slabs, index);
  JunctionSlab found = {.first = search->origin + slab.first};
  bool ok = true;
  for (size_t word = slab.first / 64; ok && word < slab.end / 64; word++) {
    uint64_t pointels =
        search->linels.along[0][word] | bits_previous(search->linels.along[0], word);
    for (int axis = 1; axis < lattice->dimension; axis++) {
      const uint64_t *plane = search->linels.along[axis];
      pointels |= plane[word] | plane[word - lattice->stride[axis] / 64];
    }
    FOR_EACH_BIT (rest, pointels) {
      const Site pointel = word * 64 + word_lowest(rest);
      const unsigned code = precode_at(lattice, search->walls, pointel);
      const Directions twin = search->precodes->of[code].twin;
      const Directions linels = linels_at(lattice, &search->linels, pointel);
      ok = ok && add_junction(search, &found, pointel, code, linels & twin) &&
           add_junction(search, &found, pointel, code, (Directions)(linels & ~twin));
    }
  }
  VECTOR_TRIM(&found.junctions);
  search->found[index] = found;
  return ok;
}

void junction_slab_recount(JunctionSlab *slab, const Precodes *precodes, bool straight) {
  const size_t count = slab->junctions.count;
  slab->junctions.count = slab->vertices = slab->darts = 0;
  for (size_t k = 0; k < count; k++) {
    const Junction junction = slab->junctions.items[k];
    if (junction_linels(junction) == 0) continue;
    // There is room, so it cannot fail.
    junction_add(slab, precodes, junction_pointel(junction), junction_precode(junction),
                 junction_linels(junction), straight);
  }
  VECTOR_TRIM(&slab->junctions);
}

// Adds empty slabs, and returns the first of them.
static JunctionSlab *add_slabs(Junctions *junctions, size_t slabs) {
  if (!VECTOR_RESERVE(junctions, slabs + 1)) return NULL;
  JunctionSlab *first = junctions->items + junctions->count;
  junctions->count += slabs;
  return memset(first, 0, slabs * sizeof *first);
}

bool junctions_find(Junctions *junctions, const Block *block, const Planes *linels, bool straight) {
  const Planes *walls = &block->walls;
  // In 2D, a wall across one axis is a linel along the other.
  Search search = {.lattice = &block->lattice,
                   .walls = walls,
                   .origin = block->origin,
                   .linels =
                       linels != NULL ? *linels : (Planes){{walls->along[1], walls->along[0]}},
                   .precodes = precodes_for(block->lattice.dimension),
                   .slabs = slabs_between(&block->lattice, block->first, block->end),
                   .straight = straight};
  search.found = search.precodes != NULL ? add_slabs(junctions, search.slabs.count) : NULL;
  return search.found != NULL &&
         parallel_for("finding vertices", search.slabs.count, search_slab, &search);
}

// The last slab that starts at or before the pointel, or else the first.
static size_t find_slab(const Junctions *junctions, Site pointel) {
  size_t next = 1;
  BISECT(next, junctions->count, junctions->items[next].first <= pointel);
  return next - 1;
}

Junction *junctions_locate(const Junctions *junctions, Site pointel, unsigned direction) {
  const IndexList *list = &junctions->items[find_slab(junctions, pointel)].junctions;
  size_t k = 0;
  BISECT(k, list->count, junction_pointel(list->items[k]) < pointel);
  return &list->items[k + ((junction_linels(list->items[k]) >> direction & 1) == 0)];
}

void junctions_draw(const Junctions *junctions, const Block *block, Planes *linels) {
  for (size_t slab = find_slab(junctions, block->origin);
       slab < junctions->count && junctions->items[slab].first < block->origin + block->end;
       slab++) {
    const IndexList *list = &junctions->items[slab].junctions;
    for (size_t k = 0; k < list->count; k++) {
      const Site site = junction_pointel(list->items[k]) - block->origin;
      if (site >= block->end) continue;
      FOR_EACH_BIT (rest, junction_linels(list->items[k]) & ~(unsigned)ARRIVING)
        bits_set(linels->along[word_lowest(rest) / 2], site);
    }
  }
}

uint64_t junctions_darts(const Junctions *junctions) {
  uint64_t darts = 0;
  for (size_t index = 0; index < junctions->count; index++) darts += junctions->items[index].darts;
  return darts;
}

bool junctions_exchange(Junctions *junctions, Transfer transfer) {
  size_t count = junctions->count;
  bool ok = transfer_bytes(transfer, &count, sizeof count) &&
            (transfer.way == SENDING || add_slabs(junctions, count) != NULL);
  for (size_t index = 0; ok && index < count; index++) {
    JunctionSlab *slab = &junctions->items[index];
    ok = TRANSFER_VECTOR(transfer, &slab->junctions) &&
         transfer_bytes(transfer, &slab->darts, sizeof slab->darts) &&
         transfer_bytes(transfer, &slab->vertices, sizeof slab->vertices);
  }
  return ok;
}

void junctions_free(Junctions *junctions) {
  for (size_t index = 0; index < junctions->count; index++) {
    VECTOR_FREE(&junctions->items[index].junctions);
  }
  VECTOR_FREE(junctions);
}

COUNTS_BITS bool junctions_admit(const Block *block, uint64_t surfels) {
  const Lattice *lattice = &block->lattice;
  const int n = lattice->dimension;
  const uint64_t most = surfels * (lattice->cube_size / (uint32_t)n);
  if (most <= MAP_MAX_STORED_DARTS) return true;
  const Precodes *precodes = precodes_for(n);
  if (precodes == NULL) return false;
  uint8_t darts_at[PRECODES];
  for (unsigned code = 0; code < PRECODES; code++) {
    const Directions real = precodes->of[code].real;
    const bool stays = !precode_is_removable(precodes, &precodes->of[code], real);
    darts_at[code] = (uint8_t)(stays * junction_darts(precodes, code << 7 | (unsigned)real << 1));
  }
  uint64_t darts = 0;
  for (Site pointel = block->first + lattice_corner(lattice, (1U << (n - 1)) - 1);
       pointel < block->end; pointel++) {
    darts += darts_at[precode_at(lattice, &block->walls, pointel)];
    if (pointel % 65536 == 0 && !task_continues()) return false;
  }
  return check_dart_limit(darts);
}

const Collector dart_limit_collector = {.name = "dart limit", .admit = junctions_admit};
