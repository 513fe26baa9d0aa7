#include "measures/junction_edges.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/task.h"
#include "partition/pass.h"

#include <stdatomic.h>

// The regions of the eight voxels at a pointel. Bit k of an index is set on the low side of axis k.
typedef struct Octants {
  RegionId ids[8];
} Octants;

// By step: the octants round that linel.
static const uint8_t rings[6][4] = {{0, 2, 4, 6}, {1, 3, 5, 7}, {0, 1, 4, 5},
                                    {2, 3, 6, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}};

static RegionSet set_round(const Octants *octants, unsigned step) {
  const uint8_t *ring = rings[step];
  const RegionId *ids = octants->ids;
  return region_set_of((RegionId[]){ids[ring[0]], ids[ring[1]], ids[ring[2]], ids[ring[3]]});
}

typedef uint32_t FourIds __attribute__((vector_size(4 * sizeof(RegionId))));
typedef int32_t FourIntegers __attribute__((vector_size(4 * sizeof(int32_t))));

// Does ring_is_junction for four rings, one in each lane, and gives -1 for true.
static FourIntegers are_junctions(FourIds a, FourIds b, FourIds c, FourIds d) {
  return (a == b) + (a == c) + (a == d) + (b == c) + (b == d) + (c == d) >= -1;
}

// A bit for each step along a junction linel. The shuffles are the columns of `rings`.
static unsigned junction_steps(FourIds high, FourIds low) {
  const FourIntegers along_x_and_y = are_junctions(__builtin_shufflevector(high, low, 0, 1, 0, 2),
                                                   __builtin_shufflevector(high, low, 2, 3, 1, 3),
                                                   __builtin_shufflevector(high, low, 4, 5, 4, 6),
                                                   __builtin_shufflevector(high, low, 6, 7, 5, 7));
  const FourIntegers along_z = are_junctions(__builtin_shufflevector(high, low, 0, 4, 1, 5),
                                             __builtin_shufflevector(high, low, 1, 5, 0, 4),
                                             __builtin_shufflevector(high, low, 2, 6, 3, 7),
                                             __builtin_shufflevector(high, low, 3, 7, 2, 6));
  const FourIntegers bits =
      (along_x_and_y & (FourIntegers){1, 2, 4, 8}) | (along_z & (FourIntegers){16, 32, 0, 0});
  return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
}

// Whether the linels of two steps have the same set of regions.
static bool have_same_set(const Octants *octants, unsigned step, unsigned other) {
  const RegionId *ids = octants->ids;
  const uint8_t *p = rings[step];
  const uint8_t *q = rings[other];
  const FourIds a = {ids[p[0]], ids[p[1]], ids[p[2]], ids[p[3]]};
  const FourIds b = {ids[q[0]], ids[q[1]], ids[q[2]], ids[q[3]]};
  const FourIntegers shared = ((a == b[0]) | (a == b[1]) | (a == b[2]) | (a == b[3])) &
                              ((b == a[0]) | (b == a[1]) | (b == a[2]) | (b == a[3]));
  return (shared[0] & shared[1] & shared[2] & shared[3]) != 0;
}

enum { STEPS_UP = 1 | 4 | 16 };

// A *stop* is a pointel on a junction linel. Its flags have a bit for each step along such a linel.
enum { ALL_STEPS = 63, IS_NODE = 64 };

// The stops are in scan order.
typedef struct Stops {
  VECTOR(uint32_t) xs;
  VECTOR(uint8_t) flags;
  VECTOR(RegionSet) sets; // for each step from a node, and for each stop that may start a loop
} Stops;

// Whether a stop that is no node could be the first of a loop.
static bool may_start_loop(unsigned flags) {
  return (flags & ~(unsigned)STEPS_UP) == 0;
}

enum { JOBS_A_ROUND = 128 };

typedef struct Scan {
  const Segmentation *segmentation;
  const Lattice *lattice;
  size_t height; // rows in a layer; in 2D, all rows
  uint32_t
      *row_starts;    // by row of the lattice: the count of its stops, and later the first's place
  uint32_t *row_sets; // likewise, for the sets of its stops
  Stops stops;
  const Block *block;
  size_t first_row, rows, rows_a_job; // of the round, in the block
  Stops parts[JOBS_A_ROUND];          // by job
} Scan;

static uint64_t three_of(uint64_t a, uint64_t b, uint64_t c, uint64_t d) {
  return (a & b & (c | d)) | (c & d & (a | b));
}

// Of a word of linels along the axis: those with at least three walls. `row` and `layer` are
// strides in words.
static uint64_t busy_linels(const Planes *walls, int axis, size_t word, size_t row, size_t layer) {
  const uint64_t *x = walls->along[0];
  const uint64_t *y = walls->along[1];
  const uint64_t *z = walls->along[2];
  if (axis == 0) return three_of(y[word], y[word - layer], z[word], z[word - row]);
  if (axis == 1) return three_of(x[word], x[word - layer], z[word], bits_previous(z, word));
  return three_of(x[word], x[word - row], y[word], bits_previous(y, word));
}

static bool add_stop(const Scan *scan, Stops *stops, Site site, uint32_t x) {
  const Site *stride = scan->lattice->stride;
  const bool flat = scan->lattice->dimension == 2;
  Octants octants;
  const Block *block = scan->block;
  const RegionId *owners = scan->segmentation->owners;
  const bool merged = scan->segmentation->finest != NULL; // or else each piece is a region
#pragma GCC unroll 4
  for (unsigned k = 0; k < 8; k += 2) {
    const Site voxel = site - (k >> 1 & 1) * stride[1] - (flat ? 0 : k >> 2) * stride[2];
    const uint32_t run = bits_rank(block->run_starts, block->run_ranks, voxel);
    const RegionId high = block->run_regions[run];
    const RegionId low =
        block->run_regions[run - (block->run_starts[voxel / 64] >> voxel % 64 & 1)];
    octants.ids[k] = merged ? owners[high] : high;
    octants.ids[k + 1] = merged ? owners[low] : low;
  }
  const RegionId *ids = octants.ids;
  unsigned steps = junction_steps((FourIds){ids[0], ids[1], ids[2], ids[3]},
                                  (FourIds){ids[4], ids[5], ids[6], ids[7]});
  if (steps == 0) return true;
  if (flat) steps = 1U << 4;
  const bool is_node =
      word_count(steps) != 2 || !have_same_set(&octants, word_lowest(steps), word_highest(steps));
  const unsigned recorded = is_node ? steps : may_start_loop(steps) ? steps & -steps : 0;
  FOR_EACH_BIT (rest, recorded) {
    if (!VECTOR_PUSH(&stops->sets, set_round(&octants, word_lowest(rest)))) return false;
  }
  return VECTOR_PUSH(&stops->xs, x) &&
         VECTOR_PUSH(&stops->flags, (uint8_t)(steps | (is_node ? IS_NODE : 0)));
}

COUNTS_BITS static bool scan_rows(void *context, size_t job) {
  Scan *scan = context;
  const Planes *walls = &scan->block->walls;
  const Site *stride = scan->lattice->stride;
  const size_t words = stride[1] / 64;
  const size_t layer = stride[2] / 64;
  const JobItems own = job_items(job, scan->rows, scan->rows_a_job);
  Stops stops = {0};
  bool ok = true;
  for (size_t row = scan->first_row + own.first; ok && row < scan->first_row + own.end; row++) {
    const size_t whole_row = row + scan->block->origin / stride[1];
    if (whole_row % scan->height == 0) continue;
    if (scan->lattice->dimension == 3 && whole_row < scan->height) continue;
    const size_t before = stops.xs.count;
    const size_t sets_before = stops.sets.count;
    uint64_t carry = 0;
    for (size_t k = 0, word = row * words; k < words; k++, word++) {
      uint64_t busy = busy_linels(walls, 2, word, words, layer);
      if (scan->lattice->dimension == 3) {
        const uint64_t along_x = busy_linels(walls, 0, word, words, layer);
        busy |= along_x | along_x << 1 | carry | busy_linels(walls, 1, word, words, layer) |
                busy_linels(walls, 1, word - words, words, layer) |
                busy_linels(walls, 2, word - layer, words, layer);
        carry = along_x >> 63;
      }
      FOR_EACH_BIT (rest, busy) {
        const unsigned bit = word_lowest(rest);
        ok = ok && add_stop(scan, &stops, 64 * word + bit, (uint32_t)(64 * k + bit));
      }
    }
    scan->row_starts[whole_row] = (uint32_t)(stops.xs.count - before);
    scan->row_sets[whole_row] = (uint32_t)(stops.sets.count - sets_before);
  }
  scan->parts[job] = stops;
  return ok;
}

static void stops_free(Stops *stops) {
  VECTOR_FREE(&stops->xs);
  VECTOR_FREE(&stops->flags);
  VECTOR_FREE(&stops->sets);
}

// Scans the rows that `scan` names, and adds their stops to the others.
static bool scan_round(Scan *scan) {
  enum { MOST_STOPS = INT32_MAX / 8 };
  const size_t jobs = job_count(scan->rows, scan->rows_a_job);
  bool ok = parallel_for("finding junctions", jobs, scan_rows, scan);
  Stops *all = &scan->stops;
  for (size_t job = 0; job < jobs; job++) {
    Stops *part = &scan->parts[job];
    if (ok && all->xs.count + part->xs.count > MOST_STOPS)
      ok = FAIL("the junctions of this image have more than %d pointels", MOST_STOPS);
    ok = ok && VECTOR_APPEND(&all->xs, part->xs.items, part->xs.count) &&
         VECTOR_APPEND(&all->flags, part->flags.items, part->flags.count) &&
         VECTOR_APPEND(&all->sets, part->sets.items, part->sets.count);
    stops_free(part);
  }
  return ok;
}

// It goes in rounds, so that the parts of one round take the memory of those before.
static bool scan_block(void *context, const Block *block, const Image *view) {
  (void)view;
  enum { SITES_A_JOB = 1 << 17 };
  Scan *scan = context;
  const Site width = scan->lattice->stride[1];
  const size_t first = block->first / width;
  const size_t end = block->end / width;
  scan->block = block;
  scan->rows_a_job = SITES_A_JOB / width + 1;
  const size_t most = JOBS_A_ROUND * scan->rows_a_job;
  bool ok = true;
  task_begin_pass();
  for (size_t row = first; ok && row < end; row += most) {
    scan->first_row = row;
    scan->rows = end - row < most ? end - row : most;
    ok = task_pass_progress("finding junctions", (double)(row - first) / (double)(end - first)) &&
         scan_round(scan);
  }
  task_end_pass();
  return ok;
}

// The place of the stop at a pointel, which must have one.
static uint32_t stop_at(const Scan *scan, Pointel pointel) {
  const uint32_t *starts = scan->row_starts + (size_t)pointel.at[2] * scan->height + pointel.at[1];
  const uint32_t *xs = scan->stops.xs.items;
  uint32_t stop = starts[0];
  for (uint32_t count = starts[1] - starts[0]; count > 1; count -= count / 2) {
    stop += xs[stop + count / 2] <= (uint32_t)pointel.at[0] ? count / 2 : 0;
  }
  return stop;
}

enum { FOLLOWERS_A_ROUND = 8, STOPS_A_FOLLOWER = 1 << 17 };

// Each job follows the edges from the nodes of some rows. An edge belongs to the end that comes
// first in scan order, so the result does not depend on how the rows are shared out. The nodes of
// an edge are places of stops at first.
typedef struct Following {
  const Scan *scan;
  _Atomic uint8_t *taken; // by stop: the steps from it that are known to be in an edge
  size_t first_rows[FOLLOWERS_A_ROUND + 1]; // by job
  JunctionEdges parts[FOLLOWERS_A_ROUND];   // likewise
} Following;

static unsigned steps_taken(const Following *following, uint32_t stop) {
  return atomic_load_explicit(&following->taken[stop], memory_order_relaxed);
}

// Adds the edge that leaves the stop `first` at `pointel` by `step`, unless its other end is an
// earlier stop. If two jobs mark a node at once and one mark is lost, an edge is followed in vain.
static bool follow_edge(const Following *following, uint32_t first, Pointel pointel, unsigned step,
                        const RegionSet *regions, JunctionEdges *edges) {
  const Scan *scan = following->scan;
  const size_t first_step = edges->steps.count;
  uint32_t stop = first;
  for (;;) {
    if (!VECTOR_PUSH(&edges->steps, (LinelStep)step)) return false;
    pointel = pointel_after(pointel, (LinelStep)step);
    stop = step < 2 ? stop + 1 - 2 * step : stop_at(scan, pointel);
    const unsigned flags = scan->stops.flags.items[stop];
    if (flags >= IS_NODE || stop == first) break;
    atomic_store_explicit(&following->taken[stop], ALL_STEPS, memory_order_relaxed);
    step = word_lowest(flags & ~(1U << (step ^ 1)));
  }
  if (stop < first || (stop == first && (step ^ 1) < edges->steps.items[first_step])) {
    edges->steps.count = first_step;
    return true;
  }
  atomic_store_explicit(&following->taken[stop],
                        (uint8_t)(steps_taken(following, stop) | 1U << (step ^ 1)),
                        memory_order_relaxed);
  return VECTOR_PUSH(&edges->list, (JunctionEdge){*regions,
                                                  {first, stop},
                                                  (uint32_t)first_step,
                                                  (uint32_t)(edges->steps.count - first_step)});
}

static Pointel stop_pointel(const Scan *scan, size_t row, uint32_t stop) {
  return (Pointel){{(int32_t)scan->stops.xs.items[stop], (int32_t)(row % scan->height),
                    (int32_t)(row / scan->height)}};
}

// Adds the nodes of a row, and their edges.
static bool follow_nodes(const Following *following, size_t row, JunctionEdges *edges) {
  const Scan *scan = following->scan;
  size_t set = scan->row_sets[row];
  for (uint32_t stop = scan->row_starts[row]; stop < scan->row_starts[row + 1]; stop++) {
    const unsigned flags = scan->stops.flags.items[stop];
    set += may_start_loop(flags);
    if (flags < IS_NODE) continue;
    const Pointel pointel = stop_pointel(scan, row, stop);
    if (!VECTOR_PUSH(&edges->nodes, pointel)) return false;
    FOR_EACH_BIT (rest, flags & ALL_STEPS) {
      const unsigned step = word_lowest(rest);
      const RegionSet *regions = &scan->stops.sets.items[set++];
      if (steps_taken(following, stop) >> step & 1) continue;
      if (!(scan->lattice->dimension == 2
                ? VECTOR_PUSH(&edges->list, (JunctionEdge){*regions, {stop, stop}, 0, 0})
                : follow_edge(following, stop, pointel, step, regions, edges)))
        return false;
    }
  }
  return true;
}

COUNTS_BITS static bool follow_job(void *context, size_t job) {
  Following *following = context;
  JunctionEdges part = following->parts[job];
  part.nodes.count = part.list.count = part.steps.count = 0;
  bool ok = true;
  for (size_t row = following->first_rows[job]; ok && row < following->first_rows[job + 1]; row++)
    ok = follow_nodes(following, row, &part);
  following->parts[job] = part;
  return ok;
}

// Follows the edges of all nodes. The parts of one round take the memory of those before.
static bool follow_rounds(Following *following, size_t rows, JunctionEdges *edges) {
  const uint32_t *starts = following->scan->row_starts;
  bool ok = true;
  task_begin_pass();
  for (size_t row = 0; ok && row < rows;) {
    size_t jobs = 0;
    following->first_rows[0] = row;
    while (row < rows && jobs < FOLLOWERS_A_ROUND) {
      const uint32_t first = starts[row];
      while (row < rows && starts[row] - first < STOPS_A_FOLLOWER) row++;
      following->first_rows[++jobs] = row;
    }
    ok = task_pass_progress("following junctions",
                            (double)following->first_rows[0] / (double)rows) &&
         parallel_for("following junctions", jobs, follow_job, following);
    for (size_t job = 0; ok && job < jobs; job++) {
      JunctionEdges *part = &following->parts[job];
      for (size_t k = 0; k < part->list.count; k++)
        part->list.items[k].first_step += (uint32_t)edges->steps.count;
      ok = VECTOR_APPEND(&edges->nodes, part->nodes.items, part->nodes.count) &&
           VECTOR_APPEND(&edges->list, part->list.items, part->list.count) &&
           VECTOR_APPEND(&edges->steps, part->steps.items, part->steps.count);
    }
  }
  task_end_pass();
  for (size_t job = 0; job < FOLLOWERS_A_ROUND; job++) junction_edges_free(&following->parts[job]);
  return ok;
}

// Adds the loops that start in a row and that no edge has taken, each with a node of its own.
static bool follow_loops(const Following *following, size_t row, JunctionEdges *edges) {
  const Scan *scan = following->scan;
  const uint8_t *flags = scan->stops.flags.items;
  const uint32_t end = scan->row_starts[row + 1];
  size_t set = scan->row_sets[row];
  uint32_t counted = scan->row_starts[row]; // `set` is the first set of this stop
  for (uint32_t stop = counted; stop < end; stop++) {
    if ((steps_taken(following, stop) | (flags[stop] & IS_NODE)) != 0) continue;
    for (; counted < stop; counted++) {
      set += flags[counted] >= IS_NODE ? word_count(flags[counted] & ALL_STEPS)
                                       : may_start_loop(flags[counted]);
    }
    const Pointel pointel = stop_pointel(scan, row, stop);
    if (!follow_edge(following, stop, pointel, word_lowest(flags[stop]),
                     &scan->stops.sets.items[set], edges))
      return false;
    uint32_t *nodes = edges->list.items[edges->list.count - 1].nodes;
    nodes[0] = nodes[1] = (uint32_t)edges->nodes.count;
    if (!VECTOR_PUSH(&edges->nodes, pointel)) return false;
  }
  return true;
}

enum { ROWS_A_CHECK = 8 };

// Whether each stop of a range is a node or in an edge. No job may be running.
static bool all_taken(const Following *following, size_t first, size_t end) {
  const uint8_t *taken = (const uint8_t *)following->taken;
  const uint8_t *flags = following->scan->stops.flags.items;
  uint8_t missed = 0;
#pragma omp simd reduction(| : missed)
  for (size_t stop = first; stop < end; stop++)
    missed |= (uint8_t)((taken[stop] | (flags[stop] & IS_NODE)) == 0);
  return missed == 0;
}

// Follows the edges of the nodes, and then the loops that are left. It overwrites the stops' `xs`.
static bool follow_all(Scan *scan, size_t rows, JunctionEdges *edges) {
  const size_t stops = scan->stops.xs.count;
  Following following = {.scan = scan, .taken = memory_cleared(stops, sizeof *following.taken)};
  bool ok = following.taken != NULL && follow_rounds(&following, rows, edges);
  const size_t with_nodes = edges->list.count;
  for (size_t row = 0; ok && row < rows; row += ROWS_A_CHECK) {
    const size_t end = row + ROWS_A_CHECK < rows ? row + ROWS_A_CHECK : rows;
    ok = row % (64 * (size_t)ROWS_A_CHECK) != 0 || task_continues();
    if (all_taken(&following, scan->row_starts[row], scan->row_starts[end])) continue;
    for (size_t own = row; ok && own < end; own++) ok = follow_loops(&following, own, edges);
  }
  memory_free((void *)following.taken);
  if (!ok) return false;
  uint32_t *numbers = scan->stops.xs.items; // by stop: how many nodes come before it
  const uint8_t *flags = scan->stops.flags.items;
  uint32_t count = 0;
  for (size_t stop = 0; stop < stops; stop++) {
    numbers[stop] = count;
    count += flags[stop] / IS_NODE;
  }
  for (size_t k = 0; k < with_nodes; k++) {
    uint32_t *nodes = edges->list.items[k].nodes;
    for (int end = 0; end < 2; end++) nodes[end] = numbers[nodes[end]];
  }
  return true;
}

// Replaces each count by the sum of those before it.
static void counts_to_starts(uint32_t *counts, size_t length) {
  uint32_t total = 0;
  for (size_t k = 0; k < length; k++) {
    total += counts[k];
    counts[k] = total - counts[k];
  }
}

bool junction_edges_find(JunctionEdges *edges, const Segmentation *segmentation) {
  Partition *partition = segmentation->partition;
  const Lattice *lattice = &partition->lattice;
  const size_t rows = lattice_sites(lattice) / lattice->stride[1];
  Scan scan = {.segmentation = segmentation,
               .lattice = lattice,
               .height = lattice->stride[2] / lattice->stride[1],
               .row_starts = memory_zeroed(rows + 1, sizeof *scan.row_starts),
               .row_sets = memory_zeroed(rows, sizeof *scan.row_sets)};
  bool ok = scan.row_starts != NULL && scan.row_sets != NULL &&
            partition_pass(partition, partition_all(partition),
                           (Pass){"finding junctions", scan_block, &scan, NULL});
  if (ok) {
    counts_to_starts(scan.row_starts, rows + 1);
    counts_to_starts(scan.row_sets, rows);
    ok = follow_all(&scan, rows, edges);
  }
  memory_free(scan.row_starts);
  memory_free(scan.row_sets);
  stops_free(&scan.stops);
  return ok;
}

void junction_edges_free(JunctionEdges *edges) {
  VECTOR_FREE(&edges->nodes);
  VECTOR_FREE(&edges->list);
  VECTOR_FREE(&edges->steps);
}
