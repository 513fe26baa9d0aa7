// The vertices that a set of linels leaves in a 2D or 3D surfel map, in scan order: the summary of
// a slab from which the simplified map is assembled.
#pragma once

#include "base/mpi.h"
#include "extract/precode.h"
#include "partition/block.h"

// A pointel, its precode, the linels of the vertex, and whether it is removable, in 64 bits.
typedef uint64_t Junction;

static inline Junction junction_at(Site pointel) {
  return pointel << (64 - SITE_BITS);
}

static inline Site junction_pointel(Junction junction) {
  return junction >> (64 - SITE_BITS);
}

static inline unsigned junction_precode(Junction junction) {
  return junction >> 7 & (PRECODES - 1);
}

static inline Directions junction_linels(Junction junction) {
  return junction >> 1 & 0x3f;
}

// Of degree two, with alpha 1 and alpha 2 commuting on its darts.
static inline bool junction_is_removable(Junction junction) {
  return (junction & 1) != 0;
}

// A removable junction stays if it closes a loop, which it can only where both its linels arrive.
static inline bool junction_may_be_vertex(Junction junction) {
  return !junction_is_removable(junction) || (junction_linels(junction) & ~ARRIVING) == 0;
}

static inline Junction junction_without(Junction junction, unsigned direction) {
  return junction & ~(UINT64_C(2) << direction);
}

static inline uint32_t junction_darts(const Precodes *precodes, Junction junction) {
  const Precode *precode = &precodes->of[junction_precode(junction)];
  uint32_t darts = 0;
  FOR_EACH_BIT (rest, junction_linels(junction))
    darts += word_count(precode->turns[word_lowest(rest)]);
  return darts;
}

typedef struct JunctionSlab {
  IndexList junctions;
  Site first;               // of the slab; known only in those of junctions_find
  uint64_t vertices, darts; // of the junctions that are not removable
} JunctionSlab;

// Adds a vertex that has these linels. With `straight`, a corner is not removable.
static inline bool junction_add(JunctionSlab *slab, const Precodes *precodes, Site pointel,
                                unsigned code, Directions linels, bool straight) {
  const bool removable = precode_is_removable(precodes, &precodes->of[code], linels) &&
                         (!straight || (linels & linels >> 1 & ARRIVING) != 0);
  const Junction junction = junction_at(pointel) | code << 7 | (unsigned)linels << 1 | removable;
  if (!removable) {
    slab->vertices++;
    slab->darts += junction_darts(precodes, junction);
  }
  return VECTOR_PUSH(&slab->junctions, junction);
}

// Brings a slab up to date after linels were taken from its junctions.
void junction_slab_recount(JunctionSlab *slab, const Precodes *precodes, bool straight);

typedef VECTOR(JunctionSlab) Junctions;

// Adds those of a block, with their sites in the whole lattice. In 2D, `linels` is NULL: the walls
// are the linels.
bool junctions_find(Junctions *junctions, const Block *block, const Planes *linels, bool straight);

// The junction that has a linel in the direction. There must be one.
Junction *junctions_locate(const Junctions *junctions, Site pointel, unsigned direction);

// Sets the linels of the junctions in a block, ghost included.
void junctions_draw(const Junctions *junctions, const Block *block, Planes *linels);

// Of the junctions that are not removable.
uint64_t junctions_darts(const Junctions *junctions);

bool junctions_exchange(Junctions *junctions, Transfer transfer);
void junctions_free(Junctions *junctions);

// Fails if the real vertices alone have more darts than an explicit map holds. It takes no memory.
bool junctions_admit(const Block *block, uint64_t surfels);
