// Some slices of a label image, kept as their walls: a few bits a voxel, and a number a run. Each
// wall across x starts a run, so the rank of a site in that plane finds its region at once.
//
// An image in memory is one block. A block of a larger image also holds the slice before its own,
// the ghost, and is closed all round as if it were an image by itself.
#pragma once

#include "base/bits.h"
#include "image/source.h"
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
  uint64_t *run_starts; // the walls across x, and the ends of rows that the outside enters
  uint32_t *run_ranks;
  RegionId *run_regions; // run 0, and the run after each row, are the outside
  uint32_t region_count;
} Block;

// Each of these makes a block whose own slices are `first` to `end`. On failure, block_free still
// applies. The first leaves the walls empty, and the second finds them in the labels, which it
// leaves in view.
bool block_start(Block *block, const Lattice *whole, size_t first, size_t end);
bool block_read(Block *block, const Lattice *whole, Slices *labels, size_t first, size_t end);

void block_free(Block *block);

// The same arrays, with fewer slices as its own.
Block block_part(const Block *block, const Lattice *whole, size_t first, size_t end);

static inline bool block_has_ghost(const Block *block) {
  return block->first > lattice_layer(&block->lattice);
}

static inline RegionId block_region(const Block *block, Site site) {
  return block->run_regions[bits_rank(block->run_starts, block->run_ranks, site)];
}

typedef struct WallTally {
  uint64_t surfels;  // its own
  uint64_t checksum; // with the ghost, to see that a file is still as it was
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
