// The vertices that a set of linels leaves in a 2D or 3D image.
//
// A *junction* is one such vertex: a pointel, its precode, and the directions in which the linels
// of the set leave it. It is *removable* if it only joins two linels of one edge. A list of
// junctions in scan order holds all that is needed to build the darts of a map (maps/assemble.h),
// without voxels.
#pragma once

#include "base/vector.h"
#include "extract/precode.h"
#include "partition/collector.h"

// From the highest bit: the pointel (45 bits), the precode (12), the linels (6), and "removable".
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

// An edge that is a closed loop keeps its last junction as a vertex. Both linels arrive there.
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

// The junctions of one slab.
typedef struct JunctionSlab {
  IndexList junctions;
  Site first;               // the first site of the slab; only junctions_find sets it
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

// Adds the junctions of a block, with their sites in the whole lattice. In 2D, `linels` is NULL,
// since the walls are the linels.
bool junctions_find(Junctions *junctions, const Block *block, const Planes *linels, bool straight);

// The junction that has a linel in the direction. There must be one.
Junction *junctions_locate(const Junctions *junctions, Site pointel, unsigned direction);

// The inverse of junctions_find: sets the bits of the linels that lie in a block or its ghost.
void junctions_draw(const Junctions *junctions, const Block *block, Planes *linels);

// The number of darts at the junctions that are not removable.
uint64_t junctions_darts(const Junctions *junctions);

bool junctions_exchange(Junctions *junctions, Transfer transfer);
void junctions_free(Junctions *junctions);

// Fails if the real vertices alone have more darts than an explicit map holds. It takes no memory.
bool junctions_admit(const Block *block, uint64_t surfels);

// Has no findings, and refuses an image for which junctions_admit fails.
extern const Collector dart_limit_collector;
