// Regions and faces are found in fragments, each connected within one slab. Where two slabs meet,
// both see the same layer, and so each element of that seam joins a fragment of either.
#pragma once

#include "base/mpi.h"

typedef VECTOR(uint32_t) Numbers;

typedef struct Seams {
  Numbers sets;    // a union-find over the fragments
  Numbers in, out; // the fragment of each element of the first seam, and of the last
} Seams;

// For one slab. It copies the two seams.
bool seams_init(Seams *seams, size_t fragments, const uint32_t *in, size_t in_count,
                const uint32_t *out, size_t out_count);

// Adds the slabs that come next, whose fragments are numbered on from those so far.
bool seams_append(Seams *seams, Seams *next);

bool seams_exchange(Seams *seams, Transfer transfer);
void seams_free(Seams *seams);
