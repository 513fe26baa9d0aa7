#include "partition/outside.h"

#include "base/union_find.h"
#include "partition/labelling.h"

// Removes the walls of one row that have the outside on both sides. They lie on the border of the
// image: at the ends of the row, or along it where the row before lies beyond the border.
static void open_row(Block *block, Site row) {
  const Lattice *lattice = &block->lattice;
  const Site first = row + 1;
  const Site end = first + lattice->shape[0];
  size_t index = 0;
  const bool inside = lattice_row_voxel(lattice, row, &index);
  if (inside && block_region(block, first) == OUTSIDE) bits_clear(block->walls.along[0], first);
  if (inside && block_region(block, end - 1) == OUTSIDE) bits_clear(block->walls.along[0], end);
  for (int axis = 1; axis < lattice->dimension && row >= lattice->stride[axis]; axis++) {
    const Site back = lattice->stride[axis];
    if (inside == lattice_row_voxel(lattice, row - back, &index)) continue;
    for (Site site = first; site < end; site++) {
      if (block_region(block, inside ? site : site - back) == OUTSIDE)
        bits_clear(block->walls.along[axis], site);
    }
  }
}

bool block_open_to_outside(Block *block) {
  const Site sites = lattice_sites(&block->lattice);
  uint64_t *walls = memory_copy(block->run_starts, bits_words(sites), sizeof *walls);
  if (walls == NULL) return false;
  block->walls.along[0] = walls;
  for (Site row = 0; row < sites; row += block->lattice.stride[1]) open_row(block, row);
  return true;
}

static bool row_is_on_border(const Lattice *whole, Site site) {
  int64_t position[IMAGE_MAX_DIMENSION];
  lattice_position(whole, site, position);
  for (int axis = 1; axis < whole->dimension; axis++) {
    if (position[axis] == 0 || (size_t)position[axis] + 1 == whole->shape[axis]) return true;
  }
  return false;
}

bool block_join_outside(Block *block, const Lattice *whole, const Image *labels, PixelValue label) {
  const size_t count = block->region_count + (size_t)1;
  uint32_t *sets = sets_new(count);
  if (sets == NULL) return false;
  Block with_ghost = *block;
  with_ghost.first = with_ghost.first_voxel = 0;
  bool border_row = false;
  for (RunCursor at = runs_start(&with_ghost); runs_next(&at);) {
    const bool starts_row = at.run.site + whole->shape[0] == at.row_end;
    if (starts_row) border_row = row_is_on_border(whole, block->origin + at.run.site);
    const bool on_border = border_row || starts_row || at.run.site + at.run.length == at.row_end;
    if (on_border && image_get(labels, at.run.index) == label) sets[at.run.region] = OUTSIDE;
  }
  block->region_count = sets_number(sets, count) - 1;
  const bool ok = block_rename(block, sets) && block_open_to_outside(block);
  memory_free(sets);
  return ok;
}
