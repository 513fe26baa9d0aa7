#include "maps/edge_chains.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/task.h"
#include "gmap/explicit.h"
#include "maps/explicit_image_map.h"

#include <string.h>

// One of the two ends of a chain. It is either attached to a vertex, or open and waiting for the
// scan or the stitch to reach the far end of its last linel.
typedef struct End {
  uint32_t partner; // the other end of its chain
  uint32_t vertex;  // as in Edge; zero while it is open
  uint8_t offset;   // as in Edge
  uint8_t twist;    // from here to the chain's own numbering
  uint8_t size;     // darts round it
} End;

typedef struct Chains {
  VECTOR(End) ends;
  uint32_t unused; // a list through `partner`; end 0 is never used
  Edges edges;     // the chains whose two ends are attached
} Chains;

// The open ends along one axis. The scan reaches them in the order in which it left them.
typedef struct Queue {
  VECTOR(uint32_t) ends;
  size_t head;
} Queue;

typedef struct Candidate {
  uint32_t vertex;  // as in Edge
  uint32_t ends[2]; // by direction
  uint8_t twist;    // from the second end to the first
} Candidate;

typedef struct Scan {
  const Precodes *precodes;
  uint64_t *kinds; // shared by all scans
  Chains chains;
  Queue open[3];
  uint32_t entries; // the ends 1 to `entries` are where chains come in from the slab before
  IndexList vertices;
  VECTOR(Candidate) candidates;
  uint64_t darts;
} Scan;

static bool reserve_junctions(Scan *scan, size_t count) {
  for (int axis = 0; axis < 3; axis++) {
    Queue *queue = &scan->open[axis];
    if (queue->ends.count + count <= queue->ends.capacity) continue;
    if (2 * queue->head > queue->ends.count) {
      queue->ends.count -= queue->head;
      memmove(queue->ends.items, queue->ends.items + queue->head,
              queue->ends.count * sizeof(uint32_t));
      queue->head = 0;
    }
    if (!VECTOR_RESERVE(&queue->ends, count)) return false;
  }
  return VECTOR_RESERVE(&scan->chains.ends, DIRECTIONS * count) &&
         VECTOR_RESERVE(&scan->chains.edges, 3 * count) && VECTOR_RESERVE(&scan->vertices, count) &&
         VECTOR_RESERVE(&scan->candidates, count);
}

static inline uint32_t new_end(Chains *chains) {
  const uint32_t end = chains->unused;
  if (end == 0) return (uint32_t)chains->ends.count++;
  chains->unused = chains->ends.items[end].partner;
  return end;
}

static inline void drop_end(Chains *chains, uint32_t end) {
  chains->ends.items[end].partner = chains->unused;
  chains->unused = end;
}

static inline void finish_if_attached(Chains *chains, uint32_t end) {
  const End here = chains->ends.items[end];
  const End there = chains->ends.items[here.partner];
  if (here.vertex == 0 || there.vertex == 0) return;
  const unsigned twist = twisted(untwist(there.twist, here.size), here.twist, here.size);
  chains->edges.items[chains->edges.count++] =
      (Edge){{here.vertex, there.vertex}, {here.offset, there.offset}, (uint8_t)twist, here.size};
  drop_end(chains, end);
  drop_end(chains, here.partner);
}

// Returns the offset of the vertex's next end.
static inline unsigned attach(Chains *chains, uint32_t end, uint32_t vertex, unsigned offset) {
  End *attached = &chains->ends.items[end];
  attached->vertex = vertex;
  attached->offset = (uint8_t)offset;
  return offset + attached->size;
}

// Makes one chain of two whose ends meet. `twist` leads from the darts of `b` to those of `a`.
static inline void join_chains(Chains *chains, uint32_t a, uint32_t b, unsigned twist) {
  End *ends = chains->ends.items;
  const unsigned size = ends[a].size;
  const uint32_t far = ends[b].partner;
  const unsigned at_b = twisted(untwist(ends[b].twist, size), ends[far].twist, size);
  ends[far].twist = (uint8_t)twisted(ends[a].twist, twisted(twist, at_b, size), size);
  ends[far].partner = ends[a].partner;
  ends[ends[a].partner].partner = far;
  drop_end(chains, a);
  drop_end(chains, b);
  finish_if_attached(chains, far);
}

static inline uint32_t arrive(Scan *scan, unsigned direction) {
  Queue *queue = &scan->open[direction / 2];
  return queue->ends.items[queue->head++];
}

static inline void leave(Scan *scan, unsigned direction, uint32_t end) {
  Queue *queue = &scan->open[direction / 2];
  queue->ends.items[queue->ends.count++] = end;
}

// Makes a chain of the linel of a junction in the direction. Its second end leaves that way.
static inline void start_chain(Scan *scan, Junction junction, unsigned direction, uint32_t first) {
  const Precode *precode = &scan->precodes->of[junction_precode(junction)];
  const uint8_t size = (uint8_t)word_count(precode->turns[direction]);
  const uint32_t second = new_end(&scan->chains);
  scan->chains.ends.items[first] = (End){.partner = second, .size = size};
  scan->chains.ends.items[second] = (End){.partner = first, .size = size};
  leave(scan, direction, second);
}

static inline void note_kind(const Scan *scan, Junction junction) {
  uint64_t *word = &scan->kinds[vertex_kind(junction) / 64];
  const uint64_t bit = UINT64_C(1) << vertex_kind(junction) % 64;
  if ((__atomic_load_n(word, __ATOMIC_RELAXED) & bit) == 0)
    __atomic_fetch_or(word, bit, __ATOMIC_RELAXED);
}

// Returns its place, from 1.
static inline uint32_t list_vertex(Scan *scan, Junction junction) {
  note_kind(scan, junction);
  scan->vertices.items[scan->vertices.count++] = junction;
  return (uint32_t)scan->vertices.count;
}

static inline void add_vertex(Scan *scan, Junction junction) {
  const uint32_t vertex = list_vertex(scan, junction);
  unsigned offset = 0;
  FOR_EACH_BIT (directions, junction_linels(junction)) {
    const unsigned direction = word_lowest(directions);
    const bool arrives = direction % 2 == 0;
    const uint32_t end = arrives ? arrive(scan, direction) : new_end(&scan->chains);
    if (!arrives) start_chain(scan, junction, direction, end);
    offset = attach(&scan->chains, end, vertex, offset);
    if (arrives) finish_if_attached(&scan->chains, end);
  }
  scan->darts += offset;
}

// Attaches both ends of a chain to the candidate. Returns the darts of that vertex.
static inline unsigned close_loop(Chains *chains, Candidate candidate) {
  const unsigned offset = attach(chains, candidate.ends[0], candidate.vertex, 0);
  const unsigned darts = attach(chains, candidate.ends[1], candidate.vertex, offset);
  finish_if_attached(chains, candidate.ends[1]);
  return darts;
}

// At a removable junction, `a` and `b` arrive. The twist is as in join_chains.
static inline void meet(Scan *scan, Junction junction, uint32_t a, uint32_t b, unsigned twist) {
  const uint32_t far_a = scan->chains.ends.items[a].partner;
  const uint32_t far_b = scan->chains.ends.items[b].partner;
  if (far_a != b && (far_a > scan->entries || far_b > scan->entries)) {
    join_chains(&scan->chains, a, b, twist);
    return;
  }
  const Candidate candidate = {list_vertex(scan, junction), {a, b}, (uint8_t)twist};
  if (far_a == b) {
    scan->darts += close_loop(&scan->chains, candidate);
  } else {
    scan->candidates.items[scan->candidates.count++] = candidate;
  }
}

// The way of an edge through a removable junction.
typedef struct Passage {
  Directions linels;
  uint8_t first, second; // directions; if only one linel arrives, it is `first`
  uint8_t twist;         // from the darts of `second` to those of `first`
} Passage;

static Passage passage_of(const Precodes *precodes, Junction junction) {
  const Precode *precode = &precodes->of[junction_precode(junction)];
  const Directions linels = junction_linels(junction);
  const unsigned first = word_lowest((linels & ARRIVING) != 0 ? linels & ARRIVING : linels);
  const unsigned second = word_lowest(linels ^ 1U << first);
  const unsigned dart = second * TURNS + word_lowest(precode->turns[second]);
  const unsigned image = precode_alpha_1(precodes, precode, linels, dart);
  return (Passage){linels, (uint8_t)first, (uint8_t)second,
                   (uint8_t)word_rank(precode->turns[image / TURNS], image % TURNS)};
}

// `passages` holds the last one met of each precode.
static inline void add_removable(Scan *scan, Junction junction, Passage *passages) {
  Passage *known = &passages[junction_precode(junction)];
  if (known->linels != junction_linels(junction)) *known = passage_of(scan->precodes, junction);
  const Passage passage = *known;
  const bool arrives = passage.first % 2 == 0;
  const uint32_t end = arrives ? arrive(scan, passage.first) : new_end(&scan->chains);
  if (!arrives) start_chain(scan, junction, passage.first, end);
  if (passage.second % 2 == 0) {
    meet(scan, junction, end, arrive(scan, passage.second), passage.twist);
    return;
  }
  End *passing = &scan->chains.ends.items[end];
  passing->twist = (uint8_t)twisted(passing->twist, passage.twist, passing->size);
  leave(scan, passage.second, end);
}

// Starts a chain for each linel that comes in from the slab before. Those linels arrive along the
// last axis, in the first layer that has junctions.
static bool add_entries(Scan *scan, const IndexList *junctions, const Lattice *lattice) {
  const unsigned direction = 2 * ((unsigned)lattice->dimension - 1);
  const Site layer = lattice_layer(lattice);
  const Site end = (junction_pointel(junctions->items[0]) / layer + 1) * layer;
  size_t count = 0;
  for (; count < junctions->count && junction_pointel(junctions->items[count]) < end; count++)
    scan->entries += junction_linels(junctions->items[count]) >> direction & 1U;
  if (!VECTOR_RESERVE(&scan->chains.ends, 1 + 2 * (size_t)scan->entries) ||
      !VECTOR_RESERVE(&scan->open[direction / 2].ends, scan->entries))
    return false;
  scan->chains.ends.items[0] = (End){0};
  scan->chains.ends.count = 1 + (size_t)scan->entries;
  uint32_t entry = 1;
  for (size_t k = 0; k < count; k++) {
    if ((junction_linels(junctions->items[k]) >> direction & 1) != 0)
      start_chain(scan, junctions->items[k], direction, entry++);
  }
  return true;
}

typedef struct Search {
  const Junctions *junctions;
  const Lattice *lattice;
  Scan *scans; // by slab
} Search;

COUNTS_BITS static bool scan_slab(void *context, size_t index) {
  enum { JUNCTIONS_A_BATCH = 256 };
  const Search *search = context;
  const JunctionSlab slab = search->junctions->items[index];
  if (slab.junctions.count == 0) return true;
  Scan scan = search->scans[index];
  Passage passages[PRECODES] = {0};
  bool ok = add_entries(&scan, &slab.junctions, search->lattice) &&
            VECTOR_RESERVE(&scan.vertices, slab.vertices + slab.vertices / 8) &&
            VECTOR_RESERVE(&scan.chains.edges, 3 * slab.vertices);
  for (size_t k = 0; ok && k * JUNCTIONS_A_BATCH < slab.junctions.count; k++) {
    const JobItems batch = job_items(k, slab.junctions.count, JUNCTIONS_A_BATCH);
    ok = reserve_junctions(&scan, batch.end - batch.first) && (k % 16 != 0 || task_continues());
    for (size_t at = batch.first; ok && at < batch.end; at++) {
      const Junction junction = slab.junctions.items[at];
      if (junction_is_removable(junction)) {
        add_removable(&scan, junction, passages);
      } else {
        add_vertex(&scan, junction);
      }
    }
  }
  search->scans[index] = scan;
  return ok;
}

// Copies the ends of a slab to `all`, where end k becomes `first` + k and vertices count from
// `places_before`.
static bool append_ends(Chains *all, const Chains *own, uint32_t places_before) {
  const uint32_t first = (uint32_t)all->ends.count;
  if (!VECTOR_RESERVE(&all->ends, own->ends.count)) return false;
  for (size_t k = 0; k < own->ends.count; k++) {
    End end = own->ends.items[k];
    end.partner += first;
    end.vertex += end.vertex != 0 ? places_before : 0;
    all->ends.items[all->ends.count++] = end;
  }
  return true;
}

// Joins the chains of a slab to those of the slabs before, and decides its candidates. `exits` has
// the ends that left the slab before; its end k is `exits_first` + k in `all`.
static bool stitch_slab(Chains *all, Scan *scan, TracedSlab *slab, const Queue *exits,
                        uint32_t exits_first) {
  const uint32_t first = (uint32_t)all->ends.count;
  if (exits->ends.count - exits->head != scan->entries)
    return FAIL("two readings of one slice differ");
  if (!append_ends(all, &scan->chains, (uint32_t)slab->places_before) ||
      !VECTOR_RESERVE(&all->edges, scan->entries + scan->candidates.count))
    return false;
  for (uint32_t k = 0; k < scan->entries; k++)
    join_chains(all, exits_first + exits->ends.items[exits->head + k], first + 1 + k, 0);
  size_t vertices = scan->vertices.count;
  for (size_t k = 0; k < scan->candidates.count; k++) {
    const Candidate own = scan->candidates.items[k];
    const uint32_t a = first + own.ends[0];
    const uint32_t b = first + own.ends[1];
    if (all->ends.items[a].partner == b) {
      const uint32_t vertex = (uint32_t)slab->places_before + own.vertex;
      scan->darts += close_loop(all, (Candidate){vertex, {a, b}, own.twist});
    } else {
      join_chains(all, a, b, own.twist);
      scan->vertices.items[own.vertex - 1] = NO_VERTEX;
      vertices--;
    }
  }
  slab[1].places_before = slab->places_before + scan->vertices.count;
  slab[1].vertices_before = slab->vertices_before + vertices;
  slab[1].darts_before = slab->darts_before + scan->darts;
  return check_dart_limit(slab[1].darts_before) && check_dart_limit(slab[1].places_before) &&
         check_dart_limit(all->ends.count);
}

static bool stitch(Traced *traced, Scan *scans, int last_axis) {
  Chains all = {0};
  const Queue *exits = &(Queue){0};
  uint32_t exits_first = 0;
  bool ok = VECTOR_PUSH(&all.ends, (End){0});
  for (size_t index = 0; ok && index < traced->count; index++) {
    const uint32_t first = (uint32_t)all.ends.count;
    ok = task_continues() &&
         stitch_slab(&all, &scans[index], &traced->slabs[index], exits, exits_first);
    VECTOR_FREE(&scans[index].chains.ends);
    exits = &scans[index].open[last_axis];
    exits_first = first;
  }
  traced->stitched = all.edges;
  VECTOR_FREE(&all.ends);
  return ok;
}

bool edges_trace(Traced *traced, const Junctions *junctions, const Lattice *lattice) {
  const size_t count = junctions->count;
  *traced = (Traced){.slabs = memory_zeroed(count + 1, sizeof(TracedSlab)),
                     .kinds = bits_new(VERTEX_KINDS)};
  const Precodes *precodes = precodes_for(lattice->dimension);
  if (traced->slabs == NULL || traced->kinds == NULL || precodes == NULL) return false;
  Scan *scans = memory_new(count, sizeof *scans);
  if (scans == NULL) return false;
  traced->count = count;
  for (size_t index = 0; index < count; index++)
    scans[index] = (Scan){.precodes = precodes, .kinds = traced->kinds};
  const bool ok =
      check_dart_limit(junctions_darts(junctions)) &&
      parallel_for("building the map", count, scan_slab, &(Search){junctions, lattice, scans}) &&
      stitch(traced, scans, lattice->dimension - 1);
  for (size_t index = 0; index < count; index++) {
    Scan *scan = &scans[index];
    traced->slabs[index].vertices = scan->vertices;
    traced->slabs[index].edges = scan->chains.edges;
    VECTOR_FREE(&scan->chains.ends);
    VECTOR_FREE(&scan->candidates);
    for (int axis = 0; axis < 3; axis++) VECTOR_FREE(&scan->open[axis].ends);
  }
  memory_free(scans);
  return ok;
}

void traced_free(Traced *traced) {
  for (size_t index = 0; index < traced->count; index++) {
    VECTOR_FREE(&traced->slabs[index].vertices);
    VECTOR_FREE(&traced->slabs[index].edges);
  }
  VECTOR_FREE(&traced->stitched);
  memory_free(traced->slabs);
  memory_free(traced->kinds);
  *traced = (Traced){0};
}
