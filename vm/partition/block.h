// Consecutive slices of a label image, in a form much smaller than their voxels.
//
// A *wall* is a surfel between two different labels, or between the image and the outside. A *run*
// is a longest stretch of a row without a wall. A block holds the walls as bit planes, and the
// region of each run. Each wall across x starts a run, so the number of such walls up to a site is
// the number of that site's run.
//
// An image in memory is one block. A block of a larger image also holds the slice before its own,
// called its *ghost*. It has walls all round, as if it were an image by itself.
#pragma once

#include "base/bits.h"
#include "image/batches.h"
#include "partition/lattice.h"

// Regions count from 1, in the scan order of their first voxels.
typedef uint32_t RegionId;
enum { OUTSIDE = 0 };

typedef struct Block {
  Lattice lattice;
  Site origin;        // the site in the whole lattice of its site 0
  Site first, end;    // its own sites, where the walls are those of the whole image
  size_t first_voxel; // the index in the image of the first of its own
  Planes walls;
  uint64_t *run_starts;  // the walls across x, before partition/outside.h removed any
  uint32_t *run_ranks;   // for bits_rank on run_starts
  RegionId *run_regions; // run 0, and the run after each row, are the outside
  uint32_t region_count;
} Block;

// Makes a block without walls, whose own slices are `first` to `end` of the whole image. On
// failure, here and in block_read, block_free still applies.
bool block_start(Block *block, const Lattice *whole, size_t first, size_t end);

// Makes that block with its walls. Its slices, with the ghost, stay loaded in `labels->view`.
bool block_read(Block *block, const Lattice *whole, Slices *labels, size_t first, size_t end);

void block_free(Block *block);

// A view of a block, which shares its arrays and owns only the slices from `first` to `end`.
Block block_part(const Block *block, const Lattice *whole, size_t first, size_t end);

static inline bool block_has_ghost(const Block *block) {
  return block->first > lattice_layer(&block->lattice);
}

// Whether the block holds all of its image.
static inline bool block_is_whole(const Block *block) {
  return block->origin == 0 && !block_has_ghost(block) &&
         block->end == lattice_sites(&block->lattice);
}

static inline RegionId block_region(const Block *block, Site site) {
  return block->run_regions[bits_rank(block->run_starts, block->run_ranks, site)];
}

typedef struct WallTally {
  uint64_t surfels;  // the walls among its own sites
  uint64_t checksum; // of all its walls, to see later that a file has not changed
} WallTally;

bool block_tally(const Block *block, WallTally *tally);

typedef struct Run {
  Site site;    // in the block
  size_t index; // of its first voxel in the whole image
  size_t length;
  RegionId region;
} Run;

// Visits the block's own runs in scan order.
typedef struct RunCursor {
  const Block *block;
  Site row_end;
  uint32_t number;
  Run run;
} RunCursor;

static inline RunCursor runs_start(const Block *block) {
  return (RunCursor){block,
                     block->first,
                     block->run_ranks[block->first / 64] - 1,
                     {.site = block->first, .index = block->first_voxel}};
}

static inline bool runs_next(RunCursor *cursor) {
  const Block *block = cursor->block;
  Run *run = &cursor->run;
  run->site += run->length;
  run->index += run->length;
  if (run->site == cursor->row_end) {
    run->site = bits_next(block->run_starts, run->site + 1, block->end);
    if (run->site == block->end) return false;
    cursor->row_end = run->site + block->lattice.shape[0];
    cursor->number++;
  }
  run->length = bits_next(block->run_starts, run->site + 1, block->end) - run->site;
  run->region = block->run_regions[++cursor->number];
  return true;
}
