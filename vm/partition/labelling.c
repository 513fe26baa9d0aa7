#include "partition/labelling.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/union_find.h"
#include "partition/slab.h"

#include <inttypes.h>

typedef struct Labelling {
  Block *block;
  Slabs slabs;
} Labelling;

// Unites the run at each listed site of a chunk with the run `back` words before it.
static inline void unite_listed(Block *block, const BitList *list, size_t word, size_t back) {
  const uint64_t *starts = block->walls.along[0] + word;
  const uint32_t *ranks = block->run_ranks + word;
  SetPair pairs[CHUNK_BITS];
  for (size_t k = 0; k < list->count; k++) {
    pairs[k] = (SetPair){bits_rank(starts, ranks, list->bits[k]),
                         bits_rank(starts - back, ranks - back, list->bits[k])};
  }
  sets_unite_pairs(block->run_regions, pairs, list->count, NULL);
}

// Unites the runs of the sites from `first` to `end` with those one step back along the axis.
COUNTS_BITS static void unite_runs(Block *block, int axis, Site first, Site end) {
  const Lattice *lattice = &block->lattice;
  const uint64_t *starts = block->walls.along[0];
  const uint64_t *walls = block->walls.along[axis];
  const uint64_t *sides = block->walls.along[1];
  const size_t back = lattice->stride[axis] / 64;
  const Site beyond_row = lattice->shape[0] + 1;
  size_t row_end = (first + beyond_row) / 64; // the next word that has such a site
  for (size_t chunk = first / 64; chunk < end / 64; chunk += CHUNK_WORDS) {
    const size_t words = chunk_words(chunk, end / 64);
    uint64_t meet[CHUNK_WORDS];
    for (size_t word = chunk; word < chunk + words; word++) {
      // Two runs meet first where one of them starts.
      meet[word - chunk] = (starts[word] | starts[word - back]) & ~walls[word];
      // Where both runs continue those of the previous row, they were united there.
      if (axis > 1) meet[word - chunk] &= sides[word] | sides[word - back];
    }
    for (; row_end < chunk + words; row_end += lattice->stride[1] / 64)
      meet[row_end - chunk] &= ~(UINT64_C(1) << beyond_row % 64);
    BitList list;
    bits_list(&list, meet, words);
    unite_listed(block, &list, chunk, back);
  }
}

static bool label_slab(void *context, size_t index) {
  const Labelling *labelling = context;
  Block *block = labelling->block;
  const Slab slab = slab_at(&labelling->slabs, index);
  const int last_axis = block->lattice.dimension - 1;
  sets_reset(block->run_regions, block->run_ranks[slab.first / 64] + (size_t)1,
             block->run_ranks[slab.end / 64] + (size_t)1);
  for (Site layer = slab.first; layer < slab.end; layer += labelling->slabs.layer) {
    for (int axis = 1; axis < last_axis + (layer > slab.first); axis++) {
      unite_runs(block, axis, layer, layer + labelling->slabs.layer);
    }
  }
  return true;
}

static void stitch_slabs(const Labelling *labelling) {
  Block *block = labelling->block;
  const Lattice *lattice = &block->lattice;
  for (size_t index = 1; index < labelling->slabs.count; index++) {
    const Site seam = slab_at(&labelling->slabs, index).first;
    unite_runs(block, lattice->dimension - 1, seam, seam + labelling->slabs.layer);
  }
  for (Site row = 0; row <= lattice_sites(lattice); row += lattice->stride[1]) {
    block->run_regions[block->run_ranks[row / 64]] = OUTSIDE;
  }
}

bool block_label(Block *block) {
  const size_t words = bits_words(lattice_sites(&block->lattice));
  const uint64_t runs = bits_count(block->walls.along[0], words) + 1;
  if (runs >= UINT32_MAX) {
    return FAIL("the labels form %" PRIu64 " runs along x, and at most %u fit", runs,
                UINT32_MAX - 1);
  }
  block->run_ranks = bits_ranks(block->walls.along[0], words);
  block->run_regions = memory_new(runs, sizeof(RegionId));
  if (block->run_ranks == NULL || block->run_regions == NULL) return false;
  Labelling labelling = {block, slabs_of(&block->lattice)};
  if (!parallel_for("labelling regions", labelling.slabs.count, label_slab, &labelling)) {
    return false;
  }
  stitch_slabs(&labelling);
  block->region_count = sets_number(block->run_regions, runs) - 1;
  return true;
}

typedef struct Renaming {
  RegionId *regions;
  size_t runs;
  const RegionId *numbers;
} Renaming;

enum { RUNS_A_JOB = 1 << 18 };

static bool rename_runs(void *context, size_t job) {
  const Renaming work = *(const Renaming *)context;
  const JobItems runs = job_items(job, work.runs, RUNS_A_JOB);
  for (size_t run = runs.first; run < runs.end; run++)
    work.regions[run] = work.numbers[work.regions[run]];
  return true;
}

bool block_rename(Block *block, const RegionId *numbers) {
  const size_t runs = block->run_ranks[lattice_sites(&block->lattice) / 64] + (size_t)1;
  return parallel_for("labelling regions", job_count(runs, RUNS_A_JOB), rename_runs,
                      &(Renaming){block->run_regions, runs, numbers});
}
