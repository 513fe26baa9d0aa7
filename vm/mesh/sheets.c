#include "mesh/sheets.h"

#include "base/bits.h"

#include <math.h>

// The block of `voxel`: the voxels of `window` that are connected to it by faces.
static unsigned block_of(unsigned window, unsigned voxel) {
  unsigned block = 1U << voxel;
  for (unsigned before = 0; block != before;) {
    before = block;
    FOR_EACH_BIT (rest, before) {
      for (unsigned axis = 0; axis < 3; axis++) {
        block |= window & 1U << (word_lowest(rest) ^ 1U << axis);
      }
    }
  }
  return block;
}

// Sets a zeroed `direction` to point from the pointel into the block.
static void point_into(unsigned block, double *direction) {
  double longest = 0;
  for (unsigned axis = 0; axis < 3; axis++) {
    FOR_EACH_BIT (rest, block) direction[axis] += (word_lowest(rest) >> axis & 1) != 0 ? 1 : -1;
    longest = fmax(longest, fabs(direction[axis]));
  }
  for (unsigned axis = 0; axis < 3; axis++) direction[axis] /= longest;
}

// Each sheet wraps a block of the region. The exception is a ring of six voxels, which has a sheet
// round each of the two corners that it lacks.
Sheets sheets_of_window(unsigned window) {
  const unsigned others = ~window & 255;
  const bool ring = word_count(others) == 2 && (others >> (word_lowest(others) ^ 7) & 1) != 0;
  const unsigned wrapped = ring ? others : window;
  Sheets sheets = {0};
  for (unsigned left = wrapped; left != 0; sheets.count++) {
    const unsigned block = block_of(wrapped, word_lowest(left));
    left &= ~block;
    if (block != wrapped) point_into(block, sheets.away[sheets.count]);
    FOR_EACH_BIT (rest, block) {
      for (unsigned axis = 0; axis < 3; axis++) {
        const unsigned voxel = word_lowest(rest) ^ (ring ? 1U << axis : 0);
        sheets.of_surfel[voxel][axis] = (uint8_t)sheets.count;
      }
    }
  }
  return sheets;
}
