// Counts the components of the mask, and the cavities, which are the bounded components of the
// background. The Euler characteristic then gives the tunnels. Components are found by union-find
// on runs: stretches of consecutive sites that are all members of the set in hand.
#include "digital/betti.h"

#include "base/error.h"
#include "base/task.h"
#include "base/union_find.h"

typedef struct Runs {
  const Complex *complex;
  uint64_t flip; // all ones for the runs of the background
  uint64_t *starts;
  uint32_t *ranks, *parents;
  uint64_t components;
} Runs;

static uint64_t members_from(const Runs *runs, uint64_t site) {
  return bits_from(runs->complex->voxels, site) ^ runs->flip;
}

static bool find_runs(Runs *runs) {
  const size_t words = runs->complex->end / 64;
  runs->starts = bits_new(runs->complex->end);
  if (runs->starts == NULL) return false;
  runs->starts[0] = runs->flip & 1; // the margin
  for (size_t word = 1; word < words; word++) {
    runs->starts[word] = members_from(runs, 64 * word) & ~members_from(runs, 64 * word - 1);
  }
  runs->components = bits_count(runs->starts, words);
  if (runs->components >= UINT32_MAX) return FAIL("the mask has more than 2^32 runs of voxels");
  runs->ranks = bits_ranks(runs->starts, words);
  runs->parents = sets_new(runs->components + 1);
  return runs->ranks != NULL && runs->parents != NULL;
}

// Unites the runs of members that are `step` sites apart, once for each stretch that they share.
COUNTS_BITS static bool join_runs(Runs *runs, uint64_t step) {
  for (uint64_t site = runs->complex->first; site < runs->complex->end; site += 64) {
    const uint64_t both = members_from(runs, site) & members_from(runs, site - step);
    FOR_EACH_BIT (rest, both & ~(both << 1)) {
      const uint64_t at = site + word_lowest(rest);
      runs->components -= sets_unite(runs->parents, bits_rank(runs->starts, runs->ranks, at),
                                     bits_rank(runs->starts, runs->ranks, at - step));
    }
  }
  return task_continues();
}

// Voxels of the mask are 26-connected, and those of the background 6-connected.
static bool count_components(const Complex *complex, bool background, uint64_t *count) {
  Runs runs = {.complex = complex, .flip = background ? UINT64_MAX : 0};
  const uint64_t row = complex->steps[2];
  const uint64_t slice = complex->steps[4];
  const uint64_t steps[4] = {row, slice, slice - row, slice + row};
  const uint64_t slant = background ? 0 : 1;
  bool done = find_runs(&runs);
  for (int k = 0; k < (background ? 2 : 4); k++) {
    for (uint64_t step = steps[k] - slant; done && step <= steps[k] + slant; step++) {
      done = join_runs(&runs, step);
    }
  }
  *count = runs.components;
  memory_free(runs.starts);
  memory_free(runs.ranks);
  memory_free(runs.parents);
  return done;
}

bool complex_betti(const Complex *complex, uint64_t betti[3]) {
  if (!count_components(complex, false, &betti[0]) || !count_components(complex, true, &betti[2])) {
    return false;
  }
  betti[2]--;
  const uint64_t *cells = complex->counts;
  betti[1] = betti[0] + betti[2] + cells[1] + cells[3] - cells[0] - cells[2];
  return true;
}
