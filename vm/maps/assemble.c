#include "maps/assemble.h"

#include "base/parallel.h"
#include "base/task.h"
#include "gmap/explicit.h"

#include <string.h>

// An edge grows as a chain of linels, from junction to junction. Each of its two ends is either
// attached to a vertex, or open and waiting for the scan to reach the far end of its last linel.
// Twists are as in explicit_image_map.h.
typedef struct End {
  uint32_t partner; // the other end of its chain
  uint32_t dart;    // the first of those round it, if it is attached
  uint8_t twist;    // from here to the chain's own numbering
  uint8_t size;     // darts round it
} End;

static inline unsigned untwist(unsigned twist, unsigned size) {
  return twist % 2 != 0 || twist == 0 ? twist : size - twist;
}

// The open ends along one axis. The scan reaches them in the order in which it left them.
typedef struct Queue {
  VECTOR(uint32_t) ends;
  size_t head;
} Queue;

// An edge whose two ends are attached.
typedef struct Edge {
  uint32_t darts[2];
  uint8_t twist, size;
} Edge;

// The scan only numbers the darts. Their links are written afterwards, on all threads.
typedef struct Assembly {
  ExplicitImageMap *explicit_map;
  Map *map;
  IndexMap patterns; // from a precode and its linels to their pattern, plus 1
  VECTOR(Edge) edges;
  VECTOR(End) ends;
  uint32_t unused; // a list through `partner`; end 0 is never used
  Queue open[3];
} Assembly;

// Room for whatever one junction needs.
static bool reserve_junction(Assembly *assembly) {
  for (int axis = 0; axis < 3; axis++) {
    Queue *queue = &assembly->open[axis];
    if (queue->ends.count < queue->ends.capacity) continue;
    if (2 * queue->head > queue->ends.count) {
      queue->ends.count -= queue->head;
      memmove(queue->ends.items, queue->ends.items + queue->head,
              queue->ends.count * sizeof(uint32_t));
      queue->head = 0;
    }
    if (!VECTOR_RESERVE(&queue->ends, 1)) return false;
  }
  return VECTOR_RESERVE(&assembly->ends, DIRECTIONS) &&
         VECTOR_RESERVE(&assembly->edges, DIRECTIONS);
}

static inline uint32_t new_end(Assembly *assembly) {
  const uint32_t end = assembly->unused;
  if (end == 0) return (uint32_t)assembly->ends.count++;
  assembly->unused = assembly->ends.items[end].partner;
  return end;
}

static inline void drop_end(Assembly *assembly, uint32_t end) {
  assembly->ends.items[end].partner = assembly->unused;
  assembly->unused = end;
}

static inline uint32_t arrive(Assembly *assembly, unsigned direction) {
  Queue *queue = &assembly->open[direction / 2];
  return queue->ends.items[queue->head++];
}

static inline void leave(Assembly *assembly, unsigned direction, uint32_t end) {
  Queue *queue = &assembly->open[direction / 2];
  queue->ends.items[queue->ends.count++] = end;
}

// Starts a chain whose second end leaves in the direction; returns its first end.
static inline uint32_t start_chain(Assembly *assembly, unsigned direction, unsigned size) {
  const uint32_t first = new_end(assembly);
  const uint32_t second = new_end(assembly);
  assembly->ends.items[first] = (End){.partner = second, .size = (uint8_t)size};
  assembly->ends.items[second] = (End){.partner = first, .size = (uint8_t)size};
  leave(assembly, direction, second);
  return first;
}

static inline void finish_if_attached(Assembly *assembly, uint32_t end) {
  const End here = assembly->ends.items[end];
  const End there = assembly->ends.items[here.partner];
  if (here.dart == NO_DART || there.dart == NO_DART) return;
  const unsigned twist = twisted(untwist(there.twist, here.size), here.twist, here.size);
  assembly->edges.items[assembly->edges.count++] =
      (Edge){{here.dart, there.dart}, (uint8_t)twist, here.size};
  drop_end(assembly, end);
  drop_end(assembly, here.partner);
}

static VertexPattern pattern_of(const Precodes *precodes, Junction junction) {
  const Precode *precode = &precodes->of[junction_precode(junction)];
  const Directions linels = junction_linels(junction);
  VertexPattern pattern = {0};
  uint64_t present = 0;
  FOR_EACH_BIT (rest, linels) {
    pattern.ends |= UINT64_C(1) << word_count(present);
    present |= (uint64_t)precode->turns[word_lowest(rest)] << TURNS * word_lowest(rest);
  }
  FOR_EACH_BIT (rest, present) {
    const unsigned dart = word_lowest(rest);
    pattern.alpha[0][pattern.size] =
        (uint8_t)word_rank(present, precode_alpha_1(precodes, precode, linels, dart));
    pattern.alpha[1][pattern.size] = (uint8_t)word_rank(present, precode->around[dart]);
    pattern.window_darts[pattern.size++] = (uint8_t)dart;
  }
  return pattern;
}

static bool find_pattern(Assembly *assembly, Junction junction, uint32_t *pattern) {
  ExplicitImageMap *explicit_map = assembly->explicit_map;
  uint64_t *known = index_map_slot(&assembly->patterns, junction % junction_at(1));
  if (known == NULL) return false;
  if (*known == 0) {
    if (!VECTOR_PUSH(&explicit_map->patterns, pattern_of(explicit_map->precodes, junction)))
      return false;
    *known = explicit_map->patterns.count;
  }
  *pattern = (uint32_t)(*known - 1);
  return true;
}

// `arrived` holds the ends that come in from each direction down an axis.
static inline bool add_vertex(Assembly *assembly, Junction junction, const uint32_t *arrived) {
  const Precode *precode = &assembly->explicit_map->precodes->of[junction_precode(junction)];
  Map *map = assembly->map;
  ExplicitVertex vertex = {junction, (uint32_t)map->limit, 0};
  if (!find_pattern(assembly, junction, &vertex.pattern) ||
      !VECTOR_PUSH(&assembly->explicit_map->vertices, vertex)) {
    return false;
  }
  FOR_EACH_BIT (directions, junction_linels(junction)) {
    const unsigned direction = word_lowest(directions);
    const uint32_t end = direction % 2 == 0 ? arrived[direction / 2]
                                            : start_chain(assembly, direction,
                                                          word_count(precode->turns[direction]));
    assembly->ends.items[end].dart = (uint32_t)map->limit;
    map->limit += assembly->ends.items[end].size;
    finish_if_attached(assembly, end);
  }
  map->size = map->limit - 1;
  return true;
}

// The twist from the darts of one linel of a removable vertex to those of the other.
static inline unsigned twist_through(const Assembly *assembly, Junction junction, unsigned from) {
  const Precodes *precodes = assembly->explicit_map->precodes;
  const Precode *precode = &precodes->of[junction_precode(junction)];
  const unsigned first = from * TURNS + word_lowest(precode->turns[from]);
  const unsigned image = precode_alpha_1(precodes, precode, junction_linels(junction), first);
  return word_rank(precode->turns[image / TURNS], image % TURNS);
}

// Makes one chain of two whose ends meet. `twist` leads from the darts of `b` to those of `a`.
static inline void join_chains(Assembly *assembly, uint32_t a, uint32_t b, unsigned twist) {
  End *ends = assembly->ends.items;
  const unsigned size = ends[a].size;
  const uint32_t far = ends[b].partner;
  const unsigned at_b = twisted(untwist(ends[b].twist, size), ends[far].twist, size);
  ends[far].twist = (uint8_t)twisted(ends[a].twist, twisted(twist, at_b, size), size);
  ends[far].partner = ends[a].partner;
  ends[ends[a].partner].partner = far;
  drop_end(assembly, a);
  drop_end(assembly, b);
  finish_if_attached(assembly, far);
}

static inline bool add_junction(Assembly *assembly, Junction junction) {
  if (!reserve_junction(assembly)) return false;
  const unsigned linels = junction_linels(junction);
  uint32_t arrived[3] = {0};
  FOR_EACH_BIT (rest, linels & ARRIVING) {
    arrived[word_lowest(rest) / 2] = arrive(assembly, word_lowest(rest));
  }
  if (!junction_is_removable(junction)) return add_vertex(assembly, junction, arrived);

  // If only one linel arrives, it is `first`.
  const unsigned first = word_lowest((linels & ARRIVING) != 0 ? linels & ARRIVING : linels);
  const unsigned second = word_lowest(linels ^ 1U << first);
  const unsigned twist = twist_through(assembly, junction, second);
  uint32_t end = arrived[first / 2];
  if (second % 2 == 0) {
    if (assembly->ends.items[end].partner == arrived[second / 2]) {
      return add_vertex(assembly, junction, arrived);
    }
    join_chains(assembly, end, arrived[second / 2], twist);
    return true;
  }
  if (first % 2 != 0) {
    const Precode *precode = &assembly->explicit_map->precodes->of[junction_precode(junction)];
    end = start_chain(assembly, first, word_count(precode->turns[first]));
  }
  End *passing = &assembly->ends.items[end];
  passing->twist = (uint8_t)twisted(passing->twist, twist, passing->size);
  leave(assembly, second, end);
  return true;
}

COUNTS_BITS static bool add_slab(Assembly *assembly, const IndexList *junctions) {
  for (size_t k = 0; k < junctions->count; k++) {
    if (k % 4096 == 0 && !task_continues()) return false;
    if (!add_junction(assembly, junctions->items[k])) return false;
  }
  return true;
}

static inline void link_vertex(const ExplicitImageMap *explicit_map, ExplicitVertex vertex) {
  const VertexPattern *pattern = &explicit_map->patterns.items[vertex.pattern];
  const size_t stride = explicit_map->image.map.stride;
  const unsigned size = pattern->size;
  uint32_t *links = explicit_map->image.map.links + vertex.first_dart * stride;
  memcpy(explicit_map->window_darts + vertex.first_dart, pattern->window_darts, size);
  for (unsigned dart = 0; dart < size; dart++, links += stride) {
    links[1] = vertex.first_dart + pattern->alpha[0][dart];
    links[2] = vertex.first_dart + pattern->alpha[1][dart];
    links[stride - 1] = vertex.first_dart + (dart ^ 1);
  }
}

enum { ITEMS_A_JOB = 1 << 13 };

// All but alpha 0 stays within a vertex.
static bool link_vertices(void *context, size_t job) {
  const ExplicitImageMap *explicit_map = context;
  const JobItems vertices = job_items(job, explicit_map->vertices.count, ITEMS_A_JOB);
  for (size_t k = vertices.first; k < vertices.end; k++) {
    link_vertex(explicit_map, explicit_map->vertices.items[k]);
  }
  return true;
}

static bool link_edges(void *context, size_t job) {
  const Assembly *assembly = context;
  const JobItems edges = job_items(job, assembly->edges.count, ITEMS_A_JOB);
  for (size_t at = edges.first; at < edges.end; at++) {
    const Edge edge = assembly->edges.items[at];
    for (unsigned k = 0; k < edge.size; k++) {
      map_link(assembly->map, 0, edge.darts[0] + k,
               edge.darts[1] + twisted(edge.twist, k, edge.size));
    }
  }
  return true;
}

COUNTS_BITS static bool pack_edges(void *context, size_t job) {
  const Assembly *assembly = context;
  const JobItems edges = job_items(job, assembly->edges.count, ITEMS_A_JOB);
  for (size_t at = edges.first; at < edges.end; at++) {
    const Edge edge = assembly->edges.items[at];
    *explicit_far_end(assembly->explicit_map, edge.darts[0]) =
        (FarEnd){edge.darts[1], edge.twist & 15U, edge.size & 15U};
    *explicit_far_end(assembly->explicit_map, edge.darts[1]) =
        (FarEnd){edge.darts[0], untwist(edge.twist, edge.size) & 15U, edge.size & 15U};
  }
  return true;
}

static bool scan(Assembly *assembly, const Junctions *junctions) {
  uint64_t vertices = 0;
  for (size_t index = 0; index < junctions->count; index++)
    vertices += junctions->items[index].vertices;
  bool ok = check_dart_limit(junctions_darts(junctions)) &&
            VECTOR_RESERVE(&assembly->explicit_map->vertices, vertices + vertices / 8) &&
            VECTOR_RESERVE(&assembly->edges, 3 * vertices) &&
            VECTOR_PUSH(&assembly->ends, (End){0});
  for (size_t index = 0; ok && index < junctions->count; index++) {
    ok = task_progress("building the map", (double)index / (double)junctions->count) &&
         add_slab(assembly, &junctions->items[index].junctions);
  }
  assembly->explicit_map->scanned_vertices = assembly->explicit_map->vertices.count;
  return ok;
}

static bool link_darts(Assembly *assembly, uint64_t spare) {
  ExplicitImageMap *explicit_map = assembly->explicit_map;
  Map *map = assembly->map;
  if (!check_dart_limit(map->size + spare)) return false;
  map->stride = (size_t)map->dimension + 1;
  map->links = memory_new(map->limit + spare, map->stride * sizeof(uint32_t));
  explicit_map->window_darts = memory_new(map->limit + spare, 1);
  if (map->links == NULL || explicit_map->window_darts == NULL) return false;
  memory_prefault(map->links, map->limit * map->stride * sizeof(uint32_t));
  memset(map->links, 0, map->stride * sizeof(uint32_t));
  return parallel_for("linking darts", job_count(explicit_map->vertices.count, ITEMS_A_JOB),
                      link_vertices, explicit_map) &&
         parallel_for("linking darts", job_count(assembly->edges.count, ITEMS_A_JOB), link_edges,
                      assembly);
}

static bool pack_darts(Assembly *assembly) {
  ExplicitImageMap *explicit_map = assembly->explicit_map;
  if (!check_dart_limit(assembly->map->size) || !explicit_image_map_index(explicit_map))
    return false;
  explicit_map->end_ranks = bits_ranks(explicit_map->end_darts, bits_words(assembly->map->limit));
  explicit_map->far_ends = memory_new(2 * assembly->edges.count, sizeof(FarEnd));
  return explicit_map->end_ranks != NULL && explicit_map->far_ends != NULL &&
         parallel_for("linking darts", job_count(assembly->edges.count, ITEMS_A_JOB), pack_edges,
                      assembly);
}

static void assembly_free(Assembly *assembly) {
  index_map_free(&assembly->patterns);
  VECTOR_FREE(&assembly->edges);
  VECTOR_FREE(&assembly->ends);
  for (int axis = 0; axis < 3; axis++) VECTOR_FREE(&assembly->open[axis].ends);
}

bool explicit_image_map_assemble(ExplicitImageMap *explicit_map, const Junctions *junctions,
                                 uint64_t spare) {
  Assembly assembly = {.explicit_map = explicit_map, .map = &explicit_map->image.map};
  const bool ok = scan(&assembly, junctions) && link_darts(&assembly, spare);
  assembly_free(&assembly);
  return ok;
}

bool explicit_image_map_pack(ExplicitImageMap *explicit_map, const Junctions *junctions) {
  Assembly assembly = {.explicit_map = explicit_map, .map = &explicit_map->image.map};
  const bool ok = scan(&assembly, junctions) && pack_darts(&assembly);
  assembly_free(&assembly);
  return ok;
}
