// The pieces after an edit: their numbers, voxels and labels.
//
// A piece is *kept* if it has the voxels that it had, and else *new*. Pieces count in scan order,
// so kept pieces may get other numbers. A new piece takes the label of the piece that it is like.
// It gets an unused label instead if a neighbour has that one, or if a split cut it from a larger
// part.
#pragma once

#include "pyramid/edit/edit.h"

typedef struct NewPieces {
  const Segmentation *before; // the finest
  Partition *partition;    // NULL if all pieces are kept; the rest is then empty, but for `of_runs`
  RegionId *of_runs;       // the piece of each run of the edit
  RegionId *sources;       // by piece: what a kept one was, or zero
  Spans gone, made;        // the runs of the pieces that are not kept, and of the new ones
  bool crosses_background; // voxels have left the background, or joined it
} NewPieces;

// `pieces` must be zeroed. On failure, new_pieces_free still applies.
bool new_pieces_find(NewPieces *pieces, const RegionEdit *edit);

void new_pieces_free(NewPieces *pieces);
