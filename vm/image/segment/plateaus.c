#include "image/segment/plateaus.h"

#include "base/task.h"
#include "base/vector.h"
#include "image/segment/voxel_forest.h"

#include <math.h>

static const char STAGE[] = "sharing plateaus";

typedef struct Plateaus {
  const Scan *scan;
  DescentStep *steps;
  uint32_t *parents;
  // The length of a step along each axis. Whole numbers, so that equal paths have equal sums.
  uint64_t lengths[IMAGE_MAX_DIMENSION];
} Plateaus;

// Makes the first voxel of each plateau the parent of the others, and marks it.
static bool flatten_plateaus(void *context, size_t job) {
  const Plateaus plateaus = *(const Plateaus *)context;
  const JobItems own = scan_job(plateaus.scan, job);
  for (size_t voxel = own.first; voxel < own.end; voxel++) {
    if (plateaus.steps[voxel] <= STEP_FLAT) continue;
    if (voxel_parent(plateaus.parents, voxel) == voxel) {
      plateaus.steps[voxel] |= STEP_FIRST_OF_PLATEAU;
    } else {
      voxel_forest_compress(plateaus.parents, (uint32_t)voxel);
    }
  }
  return true;
}

// A bit for each direction in which a flat voxel has an exit.
static inline unsigned exits_of(const Plateaus *plateaus, size_t voxel) {
  unsigned exits = 0;
  for (unsigned bits = plateaus->steps[voxel] & STEP_EQUALS; bits != 0; bits &= bits - 1) {
    const int direction = __builtin_ctz(bits);
    const DescentStep step = plateaus->steps[voxel + plateaus->scan->offsets[direction]];
    exits |= (unsigned)(step < STEP_FLAT) << direction;
  }
  return exits;
}

// Chains the voxels that have an exit into a ring with the first voxel of their plateau. The ring
// is held in `parents`. Its order depends on the threads, but the shares do not depend on its
// order.
static bool chain_shores(void *context, size_t job) {
  const Plateaus plateaus = *(const Plateaus *)context;
  const JobItems own = scan_job(plateaus.scan, job);
  for (size_t voxel = own.first; voxel < own.end; voxel++) {
    const DescentStep step = plateaus.steps[voxel];
    if (step <= STEP_FLAT || (step & STEP_FIRST_OF_PLATEAU) || exits_of(&plateaus, voxel) == 0)
      continue;
    uint32_t *head = &plateaus.parents[plateaus.parents[voxel]];
    plateaus.parents[voxel] = __atomic_exchange_n(head, (uint32_t)voxel, __ATOMIC_RELAXED);
  }
  return true;
}

// A path from an exit that has reached a voxel.
typedef struct Arrival {
  uint64_t length;
  uint32_t voxel, exit;
} Arrival;

// Dijkstra's search over one plateau. Arrivals whose last steps are along the same axis are made in
// the order of their lengths, so a plain queue for each axis does the work of a heap.
typedef struct PlateauSearch {
  const Plateaus *plateaus;
  uint32_t first; // of the plateau: the parent of each voxel that has no exit yet
  VECTOR(Arrival) queues[IMAGE_MAX_DIMENSION];
  size_t taken[IMAGE_MAX_DIMENSION];
  VECTOR(Arrival) shortest;
} PlateauSearch;

static double straight_square(const Scan *scan, uint32_t a, uint32_t b) {
  double square = 0;
  for (int axis = 0; axis < scan->dimension; axis++) {
    const uint32_t length = (uint32_t)scan->shape[axis];
    const double along = ((double)(a % length) - (double)(b % length)) * scan->steps[axis];
    square += along * along;
    a /= length;
    b /= length;
  }
  return square;
}

static bool is_better_exit(const Scan *scan, uint32_t voxel, uint32_t exit, uint32_t rival) {
  if (exit == rival) return false;
  const double own = straight_square(scan, voxel, exit);
  const double other = straight_square(scan, voxel, rival);
  return own < other || (own == other && exit < rival);
}

// Moves the shortest arrivals from the queues to `shortest`, but for those that come too late.
static bool take_shortest(PlateauSearch *search, bool *any) {
  const int dimension = search->plateaus->scan->dimension;
  uint64_t length = UINT64_MAX;
  for (int axis = 0; axis < dimension; axis++) {
    if (search->taken[axis] == search->queues[axis].count) continue;
    const uint64_t next = search->queues[axis].items[search->taken[axis]].length;
    if (next < length) length = next;
  }
  *any = length < UINT64_MAX;
  search->shortest.count = 0;
  for (int axis = 0; axis < dimension; axis++) {
    Arrival *queue = search->queues[axis].items;
    const size_t count = search->queues[axis].count;
    size_t taken = search->taken[axis];
    for (; taken < count && queue[taken].length == length; taken++) {
      if (search->plateaus->parents[queue[taken].voxel] == search->first &&
          !VECTOR_PUSH(&search->shortest, queue[taken]))
        return false;
    }
    if (taken > count / 2) {
      memmove(queue, queue + taken, (count - taken) * sizeof *queue);
      search->queues[axis].count -= taken;
      taken = 0;
    }
    search->taken[axis] = taken;
  }
  return true;
}

// Gives each voxel of `shortest` its best exit, and goes on to its neighbours.
static bool settle_shortest(PlateauSearch *search) {
  const Plateaus *plateaus = search->plateaus;
  uint32_t *parents = plateaus->parents;
  size_t settled = 0;
  for (size_t k = 0; k < search->shortest.count; k++) {
    const Arrival arrival = search->shortest.items[k];
    const uint32_t rival = parents[arrival.voxel];
    if (rival == search->first) search->shortest.items[settled++] = arrival;
    if (rival == search->first ||
        is_better_exit(plateaus->scan, arrival.voxel, arrival.exit, rival))
      parents[arrival.voxel] = arrival.exit;
  }
  for (size_t k = 0; k < settled; k++) {
    const Arrival from = search->shortest.items[k];
    for (unsigned bits = plateaus->steps[from.voxel] & STEP_EQUALS; bits != 0; bits &= bits - 1) {
      const int direction = __builtin_ctz(bits);
      const size_t next = from.voxel + plateaus->scan->offsets[direction];
      if (parents[next] != search->first) continue;
      const Arrival arrival = {from.length + plateaus->lengths[direction / 2], (uint32_t)next,
                               parents[from.voxel]};
      if (!VECTOR_PUSH(&search->queues[direction / 2], arrival)) return false;
    }
  }
  return true;
}

static bool share_plateau(PlateauSearch *search, uint32_t first) {
  const Plateaus *plateaus = search->plateaus;
  const Scan *scan = plateaus->scan;
  search->first = first;
  uint32_t some_exit = first;
  bool several = false;
  uint32_t voxel = first;
  do {
    for (unsigned bits = exits_of(plateaus, voxel); bits != 0; bits &= bits - 1) {
      const int direction = __builtin_ctz(bits);
      const uint32_t exit = (uint32_t)(voxel + scan->offsets[direction]);
      several = several || (some_exit != first && some_exit != exit);
      some_exit = exit;
      const Arrival arrival = {plateaus->lengths[direction / 2], voxel, exit};
      if (!VECTOR_PUSH(&search->queues[direction / 2], arrival)) return false;
    }
    const uint32_t next = plateaus->parents[voxel];
    plateaus->parents[voxel] = first;
    voxel = next;
  } while (voxel != first);
  if (!several) {
    plateaus->parents[first] = some_exit;
    for (int axis = 0; axis < scan->dimension; axis++) search->queues[axis].count = 0;
    return true;
  }
  for (bool any = true; any;) {
    if (!task_continues() || !take_shortest(search, &any) || !settle_shortest(search)) return false;
  }
  return true;
}

static bool share_job(void *context, size_t job) {
  PlateauSearch search = {.plateaus = context};
  const DescentStep *steps = search.plateaus->steps;
  const JobItems own = scan_job(search.plateaus->scan, job);
  bool ok = true;
  for (size_t voxel = own.first; ok && voxel < own.end; voxel++) {
    if (steps[voxel] & STEP_FIRST_OF_PLATEAU) ok = share_plateau(&search, (uint32_t)voxel);
  }
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) VECTOR_FREE(&search.queues[axis]);
  VECTOR_FREE(&search.shortest);
  return ok;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write through them
bool plateaus_share(const Scan *scan, DescentStep *steps, uint32_t *parents) {
  enum { LEAST_LENGTH = 5040, GREATEST_LENGTH = 1 << 30 }; // simple ratios of steps are exact
  Plateaus plateaus = {.scan = scan, .steps = steps, .parents = parents};
  for (int axis = 0; axis < scan->dimension; axis++) {
    plateaus.lengths[axis] =
        (uint64_t)round(fmin(scan->steps[axis] * LEAST_LENGTH, GREATEST_LENGTH));
  }
  const size_t jobs = scan_job_count(scan);
  return parallel_for(STAGE, jobs, flatten_plateaus, &plateaus) &&
         parallel_for(STAGE, jobs, chain_shores, &plateaus) &&
         parallel_for(STAGE, jobs, share_job, &plateaus);
}
