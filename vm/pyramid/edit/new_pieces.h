// The pieces after an edit: their numbers, voxels and labels.
//
// A piece is *kept* if it has the voxels that it had, and else *new*. Pieces count in scan order,
// so kept pieces may get other numbers. A new piece takes the label of the piece that it is like.
// It gets an unused label instead if a neighbour has that one, or if a split cut it from a larger
// part.
#pragma once

#include "pyramid/edit/edit.h"

// Kept pieces whose numbers are consecutive, before the edit and after it.
typedef struct KeptPieces {
  RegionId before, after, count;
} KeptPieces;

typedef struct NewPieces {
  Segmentation *before;    // the finest
  Partition *partition;    // NULL if all pieces are kept; the rest is then empty, but for `of_runs`
  RegionId *of_runs;       // the piece of each run of the edit
  VECTOR(KeptPieces) kept; // in the order of their numbers
  RegionId *sources;       // by piece: what a kept one was, or zero
  Spans gone, made;        // the runs of the pieces that are not kept, and of the new ones
  bool crosses_background; // voxels have left the background, or joined it
} NewPieces;

// `pieces` must be zeroed. On failure, new_pieces_free still applies.
bool new_pieces_find(NewPieces *pieces, const RegionEdit *edit);

// Fills a list by piece from that before the edit. Its entries have `size` bytes, and are zero for
// the new pieces.
void new_pieces_copy(const NewPieces *pieces, void *list, const void *before, size_t size);

void new_pieces_free(NewPieces *pieces);
