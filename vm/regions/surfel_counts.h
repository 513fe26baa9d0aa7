// Counts of the surfels between regions, as blocks give them: regions/contacts.h sums them.
#pragma once

#include "base/vector.h"
#include "partition/block.h"

typedef struct SharedSurfels {
  RegionId a, b;
  uint64_t count;
} SharedSurfels;

// For each axis, in the order in which a scan meets them. A pair may come again.
typedef struct SurfelCounts {
  VECTOR(SharedSurfels) across[IMAGE_MAX_DIMENSION];
} SurfelCounts;

bool surfel_counts_add(SurfelCounts *counts, const Block *block);

// Moves `next` to the end, with `offset` added to its regions.
bool surfel_counts_append(SurfelCounts *counts, SurfelCounts *next, RegionId offset);

void surfel_counts_free(SurfelCounts *counts);
