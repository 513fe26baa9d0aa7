#include "maps/assemble.h"

#include "base/parallel.h"
#include "gmap/explicit.h"
#include "maps/edge_chains.h"

#include <string.h>

typedef struct Assembly {
  ExplicitImageMap *explicit_map;
  Traced traced;
  uint32_t *kind_ranks;  // the patterns are in the order of `traced.kinds`
  uint32_t *first_darts; // by place among the vertices of all slabs, from 1
} Assembly;

static VertexPattern pattern_of(const Precodes *precodes, unsigned kind) {
  const Precode *precode = &precodes->of[kind >> DIRECTIONS];
  const Directions linels = kind % (1U << DIRECTIONS);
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

// Finds the vertices and edges, and makes room for the vertices and for `spare` more darts.
static bool start(Assembly *assembly, const Junctions *junctions, uint64_t spare) {
  ExplicitImageMap *explicit_map = assembly->explicit_map;
  Traced *traced = &assembly->traced;
  if (!edges_trace(traced, junctions, image_map_lattice(&explicit_map->image))) return false;
  const TracedSlab *totals = &traced->slabs[traced->count];
  if (!check_dart_limit(totals->darts_before + spare)) return false;
  for (size_t word = 0; word < VERTEX_KINDS / 64; word++) {
    FOR_EACH_BIT (rest, traced->kinds[word]) {
      const unsigned kind = 64 * (unsigned)word + word_lowest(rest);
      if (!VECTOR_PUSH(&explicit_map->patterns, pattern_of(explicit_map->precodes, kind)))
        return false;
    }
  }
  assembly->kind_ranks = bits_ranks(traced->kinds, VERTEX_KINDS / 64);
  assembly->first_darts = memory_new(totals->places_before + 1, sizeof(uint32_t));
  // A fictive edge end has four darts, and an entry among the vertices.
  if (assembly->kind_ranks == NULL || assembly->first_darts == NULL ||
      !VECTOR_RESERVE(&explicit_map->vertices, totals->vertices_before + spare / 4))
    return false;
  explicit_map->scanned_vertices = explicit_map->vertices.count = totals->vertices_before;
  explicit_map->image.map.size = totals->darts_before;
  explicit_map->image.map.limit = totals->darts_before + 1;
  return true;
}

// Numbers the darts of a slab, and puts its vertices in the map.
COUNTS_BITS static bool place_vertices(void *context, size_t index) {
  const Assembly *assembly = context;
  const TracedSlab slab = assembly->traced.slabs[index];
  const ExplicitImageMap *explicit_map = assembly->explicit_map;
  size_t vertex = slab.vertices_before;
  uint32_t dart = (uint32_t)slab.darts_before + 1;
  for (size_t k = 0; k < slab.vertices.count; k++) {
    const Junction junction = slab.vertices.items[k];
    if (junction == NO_VERTEX) continue;
    const uint32_t pattern =
        bits_rank(assembly->traced.kinds, assembly->kind_ranks, vertex_kind(junction)) - 1;
    explicit_map->vertices.items[vertex++] = (ExplicitVertex){junction, dart, pattern};
    assembly->first_darts[slab.places_before + 1 + k] = dart;
    dart += explicit_map->patterns.items[pattern].size;
  }
  VECTOR_FREE(&assembly->traced.slabs[index].vertices);
  return true;
}

// All but alpha 0 stays within a vertex.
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

// Sets alpha 0 of some edges, whose vertices count from `places_before`.
COUNTS_BITS static void link_edges(const Assembly *assembly, const Edges *edges, JobItems range,
                                   uint64_t places_before) {
  const ExplicitImageMap *explicit_map = assembly->explicit_map;
  Map map = explicit_map->image.map;
  const uint32_t *first_darts = assembly->first_darts + places_before;
  for (size_t at = range.first; at < range.end; at++) {
    const Edge edge = edges->items[at];
    const uint32_t a = first_darts[edge.vertices[0]] + edge.offsets[0];
    const uint32_t b = first_darts[edge.vertices[1]] + edge.offsets[1];
    if (map.links != NULL) {
      for (unsigned k = 0; k < edge.size; k++)
        map_link(&map, 0, a + k, b + twisted(edge.twist, k, edge.size));
    } else {
      *explicit_far_end(explicit_map, a) = (FarEnd){b, edge.twist & 15U, edge.size & 15U};
      *explicit_far_end(explicit_map, b) =
          (FarEnd){a, untwist(edge.twist, edge.size) & 15U, edge.size & 15U};
    }
  }
}

static bool link_slab_edges(void *context, size_t index) {
  const Assembly *assembly = context;
  TracedSlab *slab = &assembly->traced.slabs[index];
  link_edges(assembly, &slab->edges, (JobItems){0, slab->edges.count}, slab->places_before);
  VECTOR_FREE(&slab->edges);
  return true;
}

// One job does all for a slab, whose links then stay in the cache.
static bool link_slab(void *context, size_t index) {
  const Assembly *assembly = context;
  const TracedSlab *slab = &assembly->traced.slabs[index];
  place_vertices(context, index);
  for (size_t k = slab->vertices_before; k < slab[1].vertices_before; k++)
    link_vertex(assembly->explicit_map, assembly->explicit_map->vertices.items[k]);
  return link_slab_edges(context, index);
}

enum { EDGES_A_JOB = 1 << 12 };

static bool link_stitched_job(void *context, size_t job) {
  const Assembly *assembly = context;
  const Edges *edges = &assembly->traced.stitched;
  link_edges(assembly, edges, job_items(job, edges->count, EDGES_A_JOB), 0);
  return true;
}

static bool link_stitched_edges(Assembly *assembly) {
  return parallel_for("linking darts", job_count(assembly->traced.stitched.count, EDGES_A_JOB),
                      link_stitched_job, assembly);
}

static bool link_darts(Assembly *assembly, uint64_t spare) {
  ExplicitImageMap *explicit_map = assembly->explicit_map;
  Map *map = &explicit_map->image.map;
  map->stride = (size_t)map->dimension + 1;
  map->links = memory_new(map->limit + spare, map->stride * sizeof(uint32_t));
  explicit_map->window_darts = memory_new(map->limit + spare, 1);
  if (map->links == NULL || explicit_map->window_darts == NULL) return false;
  memset(map->links, 0, map->stride * sizeof(uint32_t));
  return parallel_for("linking darts", assembly->traced.count, link_slab, assembly) &&
         link_stitched_edges(assembly);
}

static bool pack_darts(Assembly *assembly) {
  ExplicitImageMap *explicit_map = assembly->explicit_map;
  const size_t words = bits_words(explicit_map->image.map.limit);
  if (!parallel_for("linking darts", assembly->traced.count, place_vertices, assembly) ||
      !explicit_image_map_index(explicit_map))
    return false;
  explicit_map->end_ranks = bits_ranks(explicit_map->end_darts, words);
  explicit_map->far_ends = memory_new(bits_count(explicit_map->end_darts, words), sizeof(FarEnd));
  return explicit_map->end_ranks != NULL && explicit_map->far_ends != NULL &&
         parallel_for("linking darts", assembly->traced.count, link_slab_edges, assembly) &&
         link_stitched_edges(assembly);
}

static void assembly_free(Assembly *assembly) {
  traced_free(&assembly->traced);
  memory_free(assembly->kind_ranks);
  memory_free(assembly->first_darts);
}

bool explicit_image_map_assemble(ExplicitImageMap *explicit_map, const Junctions *junctions,
                                 uint64_t spare) {
  Assembly assembly = {.explicit_map = explicit_map};
  const bool ok = start(&assembly, junctions, spare) && link_darts(&assembly, spare);
  assembly_free(&assembly);
  return ok;
}

bool explicit_image_map_pack(ExplicitImageMap *explicit_map, const Junctions *junctions) {
  Assembly assembly = {.explicit_map = explicit_map};
  const bool ok = start(&assembly, junctions, 0) && pack_darts(&assembly);
  assembly_free(&assembly);
  return ok;
}
