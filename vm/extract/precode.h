// What a map looks like at one pointel, from a table.
//
// The *window* of a pointel is the 4 pixels or 8 voxels round it. Its *precode* tells which of the
// 4 or 12 surfels between them are walls. The darts at the pointel, and how they are linked, depend
// on nothing else, so one generated table serves every image. Bertrand et al., "Topological
// Encoding of 3D Segmented Images", sections 4.1 and 5, write one procedure for each class of
// precodes instead.
//
// A *direction* names a linel at the pointel: 2 * axis, plus 1 if it points up the axis. Round a
// linel lie 4 surfels, each with 2 sides, and a *turn* names one of those 8 sides. Seen along the
// linel:
//
//           2 | 3
//        1    |    4        Turns 2k and 2k + 1 are the two sides of one surfel. They are numbered
//       ------+------       alike at both ends of the linel.
//        0    |    5
//           7 | 6
//
// The *window dart* 8 * direction + turn is the dart at the pointel, on that linel and that side.
// In 2D there are only the turns 0 and 1.
#pragma once

#include "base/bits.h"
#include "partition/lattice.h"

enum { DIRECTIONS = 6, TURNS = 8, WINDOW_DARTS = DIRECTIONS * TURNS, PRECODES = 4096 };

// Sets of directions.
typedef uint8_t Directions;
enum { ARRIVING = 0x15 }; // the directions that point down an axis, to pointels scanned before

typedef struct Precode {
  Directions linels;            // the linels that lie on a wall
  Directions real;              // those where other than two walls meet; in 2D, all
  Directions flat;              // those between two coplanar walls
  Directions twin;              // if two vertices share the pointel, the linels of one of them
  uint8_t turns[DIRECTIONS];    // by direction: the turns that lie on a wall, as bits
  uint8_t around[WINDOW_DARTS]; // the next dart on a wall round the linel: alpha 2
} Precode;

// What is left at a pointel once only its real linels are.
typedef struct RealVertex {
  uint64_t first_darts; // as bits by window dart: the first dart of each wall round each linel
  Directions linels;
  bool removable; // see precode_is_removable
} RealVertex;

// The last two arrays are by precode. The others but `window_dart` are by window dart.
typedef struct Precodes {
  uint8_t number[WINDOW_DARTS];      // of the dart in the cube of its voxel
  uint8_t corner[WINDOW_DARTS];      // the corner of that voxel at which the pointel lies
  uint8_t alpha_1[WINDOW_DARTS];     // in the grid
  uint8_t window_dart[WINDOW_DARTS]; // the inverse of `number`
  bool left_handed[WINDOW_DARTS];    // the two halves of the grid's orientation
  Precode of[PRECODES];
  RealVertex real_vertices[PRECODES];
} Precodes;

// For dimension 2 or 3. Made on first use and kept, so call it outside parallel work.
const Precodes *precodes_for(int dimension);

// Bits `index` - 1 and `index`.
static inline unsigned bit_pair(const uint64_t *bits, uint64_t index) {
  return (unsigned)bits_from(bits, index - 1) & 3;
}

// The precode of a pointel. A wall across an axis has bit 2^(n-1) * axis + k, where the bits of k
// tell whether it lies ahead of the pointel along each of the other axes.
static inline unsigned precode_at(const Lattice *lattice, const Planes *walls, Site pointel) {
  const uint64_t *x = walls->along[0];
  const uint64_t *y = walls->along[1];
  const Site south = pointel - lattice->stride[1];
  if (lattice->dimension == 2) {
    return (unsigned)bits_get(x, south) | (unsigned)bits_get(x, pointel) << 1 |
           bit_pair(y, pointel) << 2;
  }
  const Site layer = lattice->stride[2];
  return (unsigned)bits_get(x, south - layer) | (unsigned)bits_get(x, pointel - layer) << 1 |
         (unsigned)bits_get(x, south) << 2 | (unsigned)bits_get(x, pointel) << 3 |
         bit_pair(y, pointel - layer) << 4 | bit_pair(y, pointel) << 6 |
         bit_pair(walls->along[2], south) << 8 | bit_pair(walls->along[2], pointel) << 10;
}

// The directions in which a set of linels leaves the pointel.
static inline Directions linels_at(const Lattice *lattice, const Planes *linels, Site pointel) {
  unsigned directions = bit_pair(linels->along[0], pointel);
  for (int axis = 1; axis < lattice->dimension; axis++) {
    const uint64_t *plane = linels->along[axis];
    directions |= ((unsigned)bits_get(plane, pointel - lattice->stride[axis]) |
                   (unsigned)bits_get(plane, pointel) << 1)
                  << 2 * axis;
  }
  return (Directions)directions;
}

// Alpha 1 at the pointel, once only the linels in `kept` are left.
static inline unsigned precode_alpha_1(const Precodes *precodes, const Precode *precode,
                                       Directions kept, unsigned dart) {
  dart = precodes->alpha_1[dart];
  while ((kept >> dart / TURNS & 1) == 0) dart = precodes->alpha_1[precode->around[dart]];
  return dart;
}

// Whether a vertex with these linels has two, and every wall of one leads to the other.
static inline bool precode_is_removable(const Precodes *precodes, const Precode *precode,
                                        Directions linels) {
  if (word_count(linels) != 2) return false;
  const unsigned from = word_lowest(linels);
  const unsigned to = word_lowest(linels & (linels - 1U));
  if (word_count(precode->turns[from]) != word_count(precode->turns[to])) return false;
  // With fewer than four walls, none can come back to the linel that it left.
  if (precode->turns[from] != UINT8_MAX) return true;
  for (unsigned turn = 0; turn < TURNS; turn += 2) {
    if (precode_alpha_1(precodes, precode, linels, from * TURNS + turn) / TURNS != to) return false;
  }
  return true;
}
