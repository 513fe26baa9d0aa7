#include "measures/junction_edges.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/task.h"
#include "partition/pass.h"

static void order_pair(RegionId *ids, int a, int b) {
  const RegionId low = ids[a] < ids[b] ? ids[a] : ids[b];
  ids[b] ^= ids[a] ^ low;
  ids[a] = low;
}

RegionSet region_set_of(const RegionId ids[4]) {
  RegionSet set = {{ids[0], ids[1], ids[2], ids[3]}};
  order_pair(set.ids, 0, 1);
  order_pair(set.ids, 2, 3);
  order_pair(set.ids, 0, 2);
  order_pair(set.ids, 1, 3);
  order_pair(set.ids, 1, 2);
  if (set.ids[0] == set.ids[1]) set.ids[1] = set.ids[2];
  if (set.ids[1] == set.ids[2]) set.ids[2] = set.ids[3];
  return set;
}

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

enum { STEPS_UP = 1 | 4 | 16 };

// A pointel on a junction linel.
typedef struct Stop {
  int32_t x;
  uint32_t record; // its place among the octants, if it is a node or has only steps up
  uint8_t steps;   // a bit for each junction linel that no edge has taken yet
  bool is_node;
} Stop;

typedef struct Stops {
  VECTOR(Stop) list; // in scan order
  // Those of the nodes, and of the stops that could be the first of a loop.
  VECTOR(Octants) octants;
} Stops;

enum { JOBS_A_ROUND = 128 };

typedef struct Scan {
  const Segmentation *segmentation;
  const Lattice *lattice;
  size_t height; // rows in a layer; in 2D, all rows
  uint32_t
      *row_starts; // by row of the lattice: the count of its stops, and later the first's place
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

static bool add_stop(const Scan *scan, Stops *stops, Site site, int32_t x) {
  const Site *stride = scan->lattice->stride;
  const bool flat = scan->lattice->dimension == 2;
  Octants octants;
  for (unsigned k = 0; k < 8; k++) {
    const Site voxel = site - (k & 1) - (k >> 1 & 1) * stride[1] - (flat ? 0 : k >> 2) * stride[2];
    octants.ids[k] = scan->segmentation->owners[block_region(scan->block, voxel)];
  }
  const RegionId *ids = octants.ids;
  unsigned steps = 0;
#pragma GCC unroll 6
  for (unsigned step = 0; step < 6; step++) {
    const uint8_t *ring = rings[step];
    const RegionId round[4] = {ids[ring[0]], ids[ring[1]], ids[ring[2]], ids[ring[3]]};
    steps |= (unsigned)ring_is_junction(round) << step;
  }
  if (steps == 0) return true;
  bool is_node = flat || word_count(steps) != 2;
  if (!is_node) {
    const RegionSet a = set_round(&octants, word_lowest(steps));
    const RegionSet b = set_round(&octants, word_highest(steps));
    is_node = !region_sets_equal(&a, &b);
  }
  const Stop stop = {x, (uint32_t)stops->octants.count, (uint8_t)steps, is_node};
  if ((is_node || (steps & ~(unsigned)STEPS_UP) == 0) && !VECTOR_PUSH(&stops->octants, octants))
    return false;
  return VECTOR_PUSH(&stops->list, stop);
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
    const size_t before = stops.list.count;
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
        ok = ok && add_stop(scan, &stops, 64 * word + bit, (int32_t)(64 * k + bit));
      }
    }
    scan->row_starts[whole_row] = (uint32_t)(stops.list.count - before);
  }
  scan->parts[job] = stops;
  return ok;
}

static void stops_free(Stops *stops) {
  VECTOR_FREE(&stops->list);
  VECTOR_FREE(&stops->octants);
}

// Scans the rows that `scan` names, and adds their stops to the others.
static bool scan_round(Scan *scan) {
  enum { MOST_STOPS = INT32_MAX / 8 };
  const size_t jobs = job_count(scan->rows, scan->rows_a_job);
  bool ok = parallel_for("finding junctions", jobs, scan_rows, scan);
  Stops *all = &scan->stops;
  size_t stops = 0;
  size_t octants = 0;
  for (size_t job = 0; job < jobs; job++) {
    stops += scan->parts[job].list.count;
    octants += scan->parts[job].octants.count;
  }
  if (ok && all->list.count + stops > MOST_STOPS)
    ok = FAIL("the junctions of this image have more than %d pointels", MOST_STOPS);
  ok = ok && VECTOR_RESERVE(&all->list, stops) && VECTOR_RESERVE(&all->octants, octants);
  for (size_t job = 0; job < jobs; job++) {
    Stops *part = &scan->parts[job];
    for (size_t k = 0; k < part->list.count; k++)
      part->list.items[k].record += (uint32_t)all->octants.count;
    ok = ok && VECTOR_APPEND(&all->list, part->list.items, part->list.count) &&
         VECTOR_APPEND(&all->octants, part->octants.items, part->octants.count);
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

// The stop at a pointel, which must have one.
static Stop *stop_at(const Scan *scan, Pointel pointel) {
  const uint32_t *starts = scan->row_starts + (size_t)pointel.at[2] * scan->height + pointel.at[1];
  Stop *stop = scan->stops.list.items + starts[0];
  for (uint32_t count = starts[1] - starts[0]; count > 1; count -= count / 2) {
    stop += stop[count / 2].x <= pointel.at[0] ? count / 2 : 0;
  }
  return stop;
}

// Adds the edges that leave a node and were not yet followed. Their nodes are records at first.
static bool follow_edges(const Scan *scan, Stop *node, Pointel start, JunctionEdges *edges) {
  const Octants *octants = &scan->stops.octants.items[node->record];
  if (scan->lattice->dimension == 2) {
    node->steps = 0;
    return VECTOR_PUSH(&edges->list,
                       (JunctionEdge){set_round(octants, 4), {node->record, node->record}, 0, 0});
  }
  while (node->steps != 0) {
    const size_t first = edges->steps.count;
    const RegionSet regions = set_round(octants, word_lowest(node->steps));
    Pointel pointel = start;
    Stop *stop = node;
    do {
      const LinelStep step = (LinelStep)word_lowest(stop->steps);
      if (!VECTOR_PUSH(&edges->steps, step)) return false;
      stop->steps &= (uint8_t) ~(1U << step);
      pointel = pointel_after(pointel, step);
      stop = step < 2 ? stop + 1 - 2 * (ptrdiff_t)step : stop_at(scan, pointel);
      stop->steps &= (uint8_t) ~(1U << (step ^ 1));
    } while (!stop->is_node);
    const JunctionEdge edge = {regions,
                               {node->record, stop->record},
                               (uint32_t)first,
                               (uint32_t)(edges->steps.count - first)};
    if (!VECTOR_PUSH(&edges->list, edge)) return false;
  }
  return true;
}

// Follows the edges of the nodes, and then the loops that are left.
static bool follow_all(const Scan *scan, size_t rows, JunctionEdges *edges) {
  uint32_t *numbers = memory_new(scan->stops.octants.count, sizeof *numbers); // by record: its node
  bool ok = numbers != NULL;
  for (int loops = 0; loops < 2; loops++) {
    for (size_t row = 0; ok && row < rows; row++) {
      ok = row % 256 != 0 || task_continues();
      for (uint32_t k = scan->row_starts[row]; ok && k < scan->row_starts[row + 1]; k++) {
        Stop *stop = &scan->stops.list.items[k];
        if (loops ? stop->steps == 0 : !stop->is_node) continue;
        const Pointel pointel = {
            {stop->x, (int32_t)(row % scan->height), (int32_t)(row / scan->height)}};
        stop->is_node = true;
        numbers[stop->record] = (uint32_t)edges->nodes.count;
        ok = VECTOR_PUSH(&edges->nodes, pointel) && follow_edges(scan, stop, pointel, edges);
      }
    }
  }
  for (size_t k = 0; ok && k < edges->list.count; k++) {
    uint32_t *nodes = edges->list.items[k].nodes;
    for (int end = 0; end < 2; end++) nodes[end] = numbers[nodes[end]];
  }
  memory_free(numbers);
  return ok;
}

bool junction_edges_find(JunctionEdges *edges, const Segmentation *segmentation) {
  Partition *partition = segmentation->partition;
  const Lattice *lattice = &partition->lattice;
  const size_t rows = lattice_sites(lattice) / lattice->stride[1];
  Scan scan = {.segmentation = segmentation,
               .lattice = lattice,
               .height = lattice->stride[2] / lattice->stride[1],
               .row_starts = memory_zeroed(rows + 1, sizeof *scan.row_starts)};
  bool ok = scan.row_starts != NULL &&
            partition_pass(partition, partition_all(partition),
                           (Pass){"finding junctions", scan_block, &scan, NULL});
  uint32_t total = 0;
  for (size_t row = 0; ok && row <= rows; row++) {
    total += scan.row_starts[row];
    scan.row_starts[row] = total - scan.row_starts[row];
  }
  ok = ok && follow_all(&scan, rows, edges);
  memory_free(scan.row_starts);
  stops_free(&scan.stops);
  return ok;
}

void junction_edges_free(JunctionEdges *edges) {
  VECTOR_FREE(&edges->nodes);
  VECTOR_FREE(&edges->list);
  VECTOR_FREE(&edges->steps);
}
