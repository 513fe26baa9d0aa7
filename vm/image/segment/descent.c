#include "image/segment/descent.h"

#include "base/bits.h"
#include "base/memory.h"
#include "image/segment/voxel_forest.h"

_Static_assert(STEP_FLAT <= UINT16_MAX, "a step has a bit for each direction, and two more");

static const char STAGE[] = "finding basins";

typedef struct Descent {
  const Relief *relief;
  DescentStep *steps;
  int directions[SCAN_DIRECTIONS]; // the shortest first
} Descent;

// Voxels outside the mask read as LEVEL_TOP, so that nothing leads to them.
static inline void read_heights(const Relief *relief, size_t first, size_t count,
                                VoxelLevel *restrict heights) {
  levels_read(relief->image, first, count, heights);
  if (relief->basins != NULL) {
    const uint32_t *basins = relief->basins + first;
    for (size_t k = 0; k < count; k++) {
      const VoxelLevel flood = relief->flood_levels[basins[k]];
      heights[k] = flood > heights[k] ? flood : heights[k];
    }
  } else if (relief->inside != NULL) {
    const uint8_t *inside = relief->inside + first;
    for (size_t k = 0; k < count; k++) heights[k] = inside[k] ? heights[k] : LEVEL_TOP;
  }
}

// A voxel at LEVEL_TOP seems as high as what lies outside the image or the mask. This clears the
// bits of those directions.
static DescentStep without_outside(const Relief *relief, const Stretch *stretch, size_t k,
                                   DescentStep step) {
  const Scan *scan = &relief->scan;
  Stretch one = *stretch;
  one.position[0] += k;
  one.count = 1;
  for (int direction = 0; direction < 2 * scan->dimension; direction++) {
    if (!stretch_has_neighbour(scan, &one, direction) ||
        (relief->inside != NULL && !relief->inside[stretch->first + k + scan->offsets[direction]]))
      step &= (DescentStep) ~(1U << direction);
  }
  return step;
}

WIDE_VECTORS static void descend_stretch(const Descent *descent, const Stretch *stretch) {
  const Relief *relief = descent->relief;
  const Scan *scan = &relief->scan;
  const size_t count = stretch->count;
  VoxelLevel row[STRETCH_LENGTH + 2];
  VoxelLevel beside[STRETCH_LENGTH];
  VoxelLevel lowest[STRETCH_LENGTH];
  // The step down, and the step if there is none. They are as wide as levels, for vector loops.
  int64_t way[STRETCH_LENGTH];
  int64_t equals[STRETCH_LENGTH];
  const size_t before = stretch_has_neighbour(scan, stretch, 0);
  const size_t after = stretch_has_neighbour(scan, stretch, 1);
  row[0] = row[count + 1] = LEVEL_TOP;
  read_heights(relief, stretch->first - before, count + before + after, row + 1 - before);
  const VoxelLevel *own = row + 1;
  for (size_t k = 0; k < count; k++) {
    lowest[k] = own[k];
    way[k] = 0;
    equals[k] = STEP_FLAT;
  }
  for (int turn = 0; turn < 2 * scan->dimension; turn++) {
    const int direction = descent->directions[turn];
    const VoxelLevel *other = direction < 2 ? row + 2 * (size_t)direction : beside;
    if (direction >= 2) {
      if (!stretch_has_neighbour(scan, stretch, direction)) continue;
      read_heights(relief, stretch->first + scan->offsets[direction], count, beside);
    }
    const int64_t bit = INT64_C(1) << direction;
    for (size_t k = 0; k < count; k++) {
      const int64_t lower = -(int64_t)(other[k] < lowest[k]);
      way[k] = (way[k] & ~lower) | (direction & lower);
      lowest[k] = (lowest[k] & ~lower) | (other[k] & lower);
      equals[k] |= bit & -(int64_t)(other[k] == own[k]);
    }
  }
  DescentStep *steps = descent->steps + stretch->first;
  int64_t at_top = 0;
  for (size_t k = 0; k < count; k++) {
    const int64_t lower = -(int64_t)(lowest[k] < own[k]);
    steps[k] = (DescentStep)((way[k] & lower) | (equals[k] & ~lower));
    at_top |= own[k] == LEVEL_TOP;
  }
  if (relief->seeds != NULL) {
    const VoxelLevel zero = level_of_zero(relief->seeds->type);
    levels_read(relief->seeds, stretch->first, count, beside);
    for (size_t k = 0; k < count; k++) steps[k] = beside[k] != zero ? STEP_SEED : steps[k];
  }
  for (size_t k = 0; at_top && k < count; k++) {
    if (relief->inside != NULL && !relief->inside[stretch->first + k]) {
      steps[k] = STEP_OUTSIDE;
    } else if (own[k] == LEVEL_TOP && steps[k] >= STEP_FLAT) {
      steps[k] = without_outside(relief, stretch, k, steps[k]);
    }
  }
}

static bool descend_job(void *context, size_t job) {
  const Descent *descent = context;
  const Scan *scan = &descent->relief->scan;
  for (Stretch s = stretch_first(scan, scan_job(scan, job)); s.count > 0;
       stretch_advance(scan, &s)) {
    descend_stretch(descent, &s);
  }
  return true;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write through it
bool descent_find_steps(const Relief *relief, DescentStep *steps) {
  const Scan *scan = &relief->scan;
  Descent descent = {.relief = relief, .steps = steps};
  for (int direction = 0; direction < 2 * scan->dimension; direction++) {
    int turn = direction;
    for (; turn > 0 && scan->steps[descent.directions[turn - 1] / 2] > scan->steps[direction / 2];
         turn--) {
      descent.directions[turn] = descent.directions[turn - 1];
    }
    descent.directions[turn] = direction;
  }
  memory_prefault(steps, scan->size * sizeof *steps);
  return parallel_for(STAGE, scan_job_count(scan), descend_job, &descent);
}

typedef struct Linking {
  const Scan *scan;
  const DescentStep *steps;
  uint32_t common_seed;
  uint32_t *parents;
} Linking;

// Whether a voxel is flat, and so is its neighbour in a direction.
static inline bool plateau_goes_on(const Linking *linking, size_t voxel, int direction) {
  const unsigned wanted = STEP_FLAT | 1U << direction;
  return (linking->steps[voxel] & wanted) == wanted &&
         linking->steps[voxel + linking->scan->offsets[direction]] >= STEP_FLAT;
}

static bool link_steps(void *context, size_t job) {
  const Linking linking = *(const Linking *)context;
  const JobItems own = scan_job(linking.scan, job);
  uint32_t offsets[STEP_OUTSIDE + 1] = {0};
  for (int k = 0; k < SCAN_DIRECTIONS; k++) offsets[k] = (uint32_t)linking.scan->offsets[k];
  for (size_t voxel = own.first; voxel < own.end; voxel++) {
    const DescentStep step = linking.steps[voxel];
    uint32_t parent = (uint32_t)voxel + offsets[step < STEP_SEED ? step : STEP_SEED];
    if (step == STEP_OUTSIDE) parent = NO_VOXEL;
    if (step == STEP_SEED && linking.common_seed != NO_VOXEL) parent = linking.common_seed;
    if (plateau_goes_on(&linking, voxel, 0))
      parent = voxel > own.first ? linking.parents[voxel - 1] : parent - 1;
    linking.parents[voxel] = parent;
  }
  return true;
}

// Two runs of flat voxels are united once, where their overlap starts.
static bool link_plateaus(void *context, size_t job) {
  const Linking linking = *(const Linking *)context;
  const JobItems own = scan_job(linking.scan, job);
  for (size_t voxel = own.first; voxel < own.end; voxel++) {
    if (linking.steps[voxel] <= STEP_FLAT) continue;
    const bool in_run = plateau_goes_on(&linking, voxel, 0);
    for (int direction = 2; direction < 2 * linking.scan->dimension; direction += 2) {
      if (!plateau_goes_on(&linking, voxel, direction) ||
          (in_run && plateau_goes_on(&linking, voxel - 1, direction)))
        continue;
      voxel_forest_unite(linking.parents, (uint32_t)voxel,
                         (uint32_t)(voxel + linking.scan->offsets[direction]));
    }
  }
  return true;
}

bool descent_link(const Scan *scan, const DescentStep *steps, uint32_t common_seed,
                  uint32_t *parents) { // NOLINT(readability-non-const-parameter): jobs write
  Linking linking = {scan, steps, common_seed, parents};
  return parallel_for(STAGE, scan_job_count(scan), link_steps, &linking) &&
         parallel_for(STAGE, scan_job_count(scan), link_plateaus, &linking);
}
