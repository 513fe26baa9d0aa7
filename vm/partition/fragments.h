// The regions of one or more blocks, before they are stitched. The first of each block is its
// outside.
#pragma once

#include "partition/block.h"
#include "partition/seams.h"

typedef struct Fragment {
  Site first;     // in the whole lattice; it may lie in the ghost
  uint64_t size;  // without the ghost
  uint64_t label; // its bytes, from the first
} Fragment;

typedef struct Fragments {
  VECTOR(Fragment) list;
  Seams seams;
} Fragments;

// `labels` are the block's.
bool fragments_find(Fragments *fragments, const Block *block, const Image *labels);
bool fragments_append(Fragments *fragments, Fragments *next);
void fragments_free(Fragments *fragments);
