#include "partition/block.h"

#include "base/parallel.h"
#include "base/wide.h"
#include "image/whole_numbers.h"
#include "partition/walls.h"

#include <string.h>

Block block_part(const Block *block, const Lattice *whole, size_t first, size_t end) {
  const int last = whole->dimension - 1;
  const Site layer = lattice_layer(whole);
  Block part = *block;
  part.first = last > 0 ? (first + 1) * layer - block->origin : 0;
  part.end = (end == whole->shape[last] ? lattice_sites(whole) : (end + 1) * layer) - block->origin;
  part.first_voxel = first * lattice_slice_size(whole);
  return part;
}

bool block_start(Block *block, const Lattice *whole, size_t first, size_t end) {
  const size_t held = first - (first > 0);
  size_t shape[IMAGE_MAX_DIMENSION];
  memcpy(shape, whole->shape, sizeof shape);
  shape[whole->dimension - 1] = end - held;
  *block = block_part(&(Block){.origin = held * lattice_layer(whole)}, whole, first, end);
  if (!lattice_init(&block->lattice, whole->dimension, shape)) return false;
  const bool ok = planes_init(&block->walls, &block->lattice);
  block->run_starts = block->walls.along[0];
  return ok;
}

bool block_read(Block *block, const Lattice *whole, Slices *labels, size_t first, size_t end) {
  const size_t held = first - (first > 0);
  *block = (Block){0};
  return slices_load(labels, held, end - held) && image_check_labels(&labels->view) &&
         block_start(block, whole, first, end) &&
         walls_find(&block->walls, &block->lattice, &labels->view);
}

void block_free(Block *block) {
  if (block->run_starts != block->walls.along[0]) memory_free(block->run_starts);
  planes_free(&block->walls);
  memory_free(block->run_ranks);
  memory_free(block->run_regions);
  *block = (Block){0};
}

typedef struct WallCount {
  const Block *block;
  size_t first, end; // words
  WallTally *tally;
} WallCount;

enum { WORDS_A_JOB = 1 << 15 };

COUNTS_BITS static bool tally_words(void *context, size_t job) {
  const uint64_t step = UINT64_C(0x9e3779b97f4a7c15);
  const WallCount *work = context;
  const Block *block = work->block;
  const JobItems words = job_items(job, work->end - work->first, WORDS_A_JOB);
  const size_t first = work->first + words.first;
  const size_t end = work->first + words.end;
  WallTally sum = {0, 0};
  for (int axis = 0; axis < block->lattice.dimension; axis++) {
    const uint64_t *walls = block->walls.along[axis];
    uint64_t weight = ((size_t)axis * block->end + first) * step;
    for (size_t word = first; word < end; word++) {
      const Uint128 product = (Uint128)walls[word] * (weight += step);
      sum.checksum += (uint64_t)product ^ (uint64_t)(product >> 64);
      sum.surfels += word_count(walls[word]);
    }
  }
  __atomic_fetch_add(&work->tally->surfels, sum.surfels, __ATOMIC_RELAXED);
  __atomic_fetch_add(&work->tally->checksum, sum.checksum, __ATOMIC_RELAXED);
  return true;
}

static bool tally_sites(const Block *block, Site first, Site end, WallTally *tally) {
  *tally = (WallTally){0, 0};
  return parallel_for("finding boundaries", job_count((end - first) / 64, WORDS_A_JOB), tally_words,
                      &(WallCount){block, first / 64, end / 64, tally});
}

bool block_tally(const Block *block, WallTally *tally) {
  WallTally ghost;
  if (!tally_sites(block, block->first, block->end, tally) ||
      !tally_sites(block, 0, block->first, &ghost))
    return false;
  tally->checksum += ghost.checksum;
  return true;
}
