// Joins what was found in neighbouring slabs or blocks.
//
// A region or a face is first found as *fragments*, each connected within one slab. Two
// neighbouring slabs both see the layer at which they meet, their *seam*, and both list its
// elements (runs, or strips of surfels) in the same order. The two fragments that hold the same
// element are one.
#pragma once

#include "base/mpi.h"

typedef VECTOR(uint32_t) Numbers;

typedef struct Seams {
  Numbers sets;    // a union-find over the fragments
  Numbers in, out; // the fragment of each element of the first seam, and of the last
} Seams;

// Starts with one slab. `in` and `out` give the fragment of each element of its seams; they are
// copied.
bool seams_init(Seams *seams, size_t fragments, const uint32_t *in, size_t in_count,
                const uint32_t *out, size_t out_count);

// Adds the slabs that come next, whose fragments are numbered on from those so far.
bool seams_append(Seams *seams, Seams *next);

bool seams_exchange(Seams *seams, Transfer transfer);
void seams_free(Seams *seams);
