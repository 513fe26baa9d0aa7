// How a later step gets what it needs from the voxels, without reading them a second time.
//
// A partition reads a label image once, block by block. A step that will need more than the regions
// (their contacts, say, or the faces of a map) adds its *collector* to the options of the
// partition. The collector sees each block, and gathers its *findings*, whose type only it knows.
// The step then takes them with partition_collect.
//
// While the image is read, the regions of a block are fragments (partition/fragments.h), so
// findings name fragments until `stitch` renames them.
#pragma once

#include "base/mpi.h"
#include "partition/block.h"

// What stitching found.
typedef struct Stitch {
  const RegionId *regions; // of each fragment
  size_t fragment_count;
  uint32_t region_count;
} Stitch;

// A collector without findings has only `name` and `admit`.
typedef struct Collector {
  const char *name; // by which MPI ranks know it
  size_t size;      // of its findings, which start zeroed

  // Optional: refuses an image from the walls of one block, before memory is spent on its regions.
  bool (*admit)(const Block *block, uint64_t surfels);
  // Adds what it finds in the block's own slices.
  bool (*collect)(void *findings, const Block *block);
  // Moves in the findings of the slices that come next, with `offset` added to their fragments.
  bool (*append)(void *findings, void *next, RegionId offset);
  bool (*stitch)(void *findings, const Stitch *stitch);
  // Sends findings to another rank, or receives them into zeroed ones.
  bool (*exchange)(void *findings, Transfer transfer);
  void (*release)(void *findings);
} Collector;

enum { MOST_COLLECTORS = 8 };

typedef struct Collectors {
  const Collector *list[MOST_COLLECTORS];
  size_t count;
} Collectors;

static inline void collectors_add(Collectors *collectors, const Collector *collector) {
  collectors->list[collectors->count++] = collector;
}

// The findings of several collectors. A zeroed one is empty.
typedef struct Findings {
  Collectors collectors;
  void *of[MOST_COLLECTORS]; // NULL once taken, and for a collector without findings
} Findings;

// On failure, findings_free still applies.
bool findings_init(Findings *findings, const Collectors *collectors);

// Each of these calls the function of its name in every collector.
bool findings_admit(const Findings *findings, const Block *block, uint64_t surfels);
bool findings_collect(Findings *findings, const Block *block);
bool findings_append(Findings *findings, Findings *next, RegionId offset);
bool findings_stitch(Findings *findings, const Stitch *stitch);
bool findings_exchange(Findings *findings, Transfer transfer);
void findings_free(Findings *findings);

// Moves the findings of one collector to `taken`. False, with no error, if there are none.
bool findings_take(Findings *findings, const Collector *collector, void *taken);
