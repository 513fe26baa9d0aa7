// Counts the walls between each two regions, as a scan meets them. regions/contacts.h sums the
// counts.
#pragma once

#include "base/vector.h"
#include "partition/collector.h"

typedef struct SharedSurfels {
  RegionId a, b;
  uint64_t count;
} SharedSurfels;

// A list for the walls across each axis, in scan order. A pair of regions may be listed many times.
typedef struct SurfelCounts {
  VECTOR(SharedSurfels) across[IMAGE_MAX_DIMENSION];
} SurfelCounts;

// Its findings are SurfelCounts.
extern const Collector surfel_count_collector;
