#include "encode/block.h"

#include "base/wide.h"
#include "encode/walls.h"
#include "image/whole.h"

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

uint64_t block_surfels(const Block *block) {
  uint64_t count = 0;
  for (int axis = 0; axis < block->lattice.dimension; axis++) {
    count += bits_count(block->walls.along[axis] + block->first / 64,
                        (block->end - block->first) / 64);
  }
  return count;
}

uint64_t block_checksum(const Block *block) {
  const uint64_t step = UINT64_C(0x9e3779b97f4a7c15);
  uint64_t sum = 0;
  uint64_t weight = 0;
  for (int axis = 0; axis < block->lattice.dimension; axis++) {
    for (size_t word = 0; word < block->end / 64; word++) {
      const Uint128 product = (Uint128)block->walls.along[axis][word] * (weight += step);
      sum += (uint64_t)product ^ (uint64_t)(product >> 64);
    }
  }
  return sum;
}
