#include "maps/removal_kernels.h"

#include "base/parallel.h"
#include "base/task.h"
#include "base/union_find.h"
#include "maps/edge_ends.h"
#include "maps/face_sets.h"

// A level from which more cells are being removed.
typedef struct KernelSearch {
  Reduction level;
  const uint64_t *only;
  uint64_t *removed, *turned;
  uint64_t *dangling; // the least dart of each edge end that dangles once the faces are joined
  uint64_t *spared;   // the darts of the vertices that stay on closed chains
} KernelSearch;

static inline const ExplicitImageMap *base_of(const KernelSearch *work) {
  return (const ExplicitImageMap *)work->level.base;
}

enum { VERTICES_A_JOB = 1 << 11 };

static size_t vertex_jobs(const KernelSearch *work) {
  return job_count(base_of(work)->vertices.count, VERTICES_A_JOB);
}

static inline Dart alpha(const KernelSearch *work, int i, Dart dart) {
  return level_alpha(&work->level, i, dart);
}

static inline bool is_offered(const KernelSearch *work, Dart dart) {
  return work->only == NULL || bits_get(work->only, dart);
}

static inline bool may_go(const KernelSearch *work, Dart dart) {
  return !bits_get(work->removed, dart) && is_offered(work, dart);
}

// Sets `darts`, which are bits from `first`.
static inline void mark(uint64_t *bits, Dart first, uint64_t darts) {
  bits[first / 64] |= darts << first % 64;
  bits[first / 64 + 1] |= darts >> 1 >> (63 - first % 64);
}

// As `mark`, where another thread may write to the same words.
static inline void mark_shared(uint64_t *bits, Dart first, uint64_t darts) {
  const uint64_t parts[] = {darts << first % 64, darts >> 1 >> (63 - first % 64)};
  uint64_t *words = bits + first / 64;
  for (size_t k = 0; k < 2; k++) {
    if (parts[k] != 0) __atomic_fetch_or(&words[k], parts[k], __ATOMIC_RELAXED);
  }
}

static inline void mark_end(const KernelSearch *work, Dart dart, uint64_t *bits) {
  Dart first = NO_DART;
  const uint64_t darts = edge_end_of(&work->level, dart, &first);
  mark(bits, first, darts);
}

// A dart with its vertex, from which the edges chosen so far have gone too.
typedef struct VertexDart {
  ReducedVertex vertex;
  unsigned own; // counted from the first dart of the vertex
  uint64_t end; // the surviving darts at its edge end, as bits
} VertexDart;

static inline VertexDart locate(const KernelSearch *work, Dart dart) {
  VertexDart at = {.vertex = reduced_vertex_of(&work->level, dart)};
  at.vertex.removed[1] |= bits_from(work->removed, at.vertex.first);
  at.own = (unsigned)(dart - at.vertex.first);
  at.end = vertex_end(&at.vertex, at.own);
  return at;
}

// Whether the edge lies between two faces, and is the only one at its vertex. Removing faces can
// split a vertex, so other surviving darts in the pattern need not belong to the same one.
static inline bool dangles(const VertexDart *at) {
  return word_count(at->end) == 4 &&
         (at->end == vertex_survivors(&at->vertex) ||
          vertex_alpha_1(&at->vertex, at->own) == vertex_alpha_2(&at->vertex, at->own));
}

// Whether the edge from `dart` to `far` is all the border of the face of `dart`.
static bool is_whole_face(const KernelSearch *work, Dart dart, Dart far) {
  const VertexDart at = locate(work, dart);
  return at.vertex.first + vertex_alpha_1(&at.vertex, at.own) == far;
}

static inline bool join_across(KernelSearch *work, const EdgeEnds *at) {
  const Dart dart = edge_ends_dart(at);
  const Dart far = alpha(work, 0, dart);
  // Only a loop can be a whole border, and the two ends of a loop have close numbers.
  const bool last = far < dart + WINDOW_DARTS && is_whole_face(work, dart, far) &&
                    is_whole_face(work, alpha(work, 2, dart), alpha(work, 2, far));
  if (last && work->turned == NULL) work->turned = bits_new(work->level.base->limit);
  if (last && work->turned == NULL) return false;
  uint64_t *bits = last ? work->turned : work->removed;
  mark(bits, at->first, at->darts);
  mark_end(work, far, bits);
  return true;
}

// Removes each edge that lies between two faces still different.
COUNTS_BITS static bool join_faces(KernelSearch *work, uint32_t *faces) {
  const Sides *sides = base_of(work)->sides;
  for (EdgeEnds at = edge_ends_start(&work->level); edge_ends_next(&at);) {
    const Dart dart = edge_ends_dart(&at);
    if (word_count(at.darts) != 4 || !may_go(work, dart)) continue;
    const Dart across = at.first + word_highest(at.darts);
    const bool joins = sets_unite(faces, side_of(sides, dart) / 2, side_of(sides, across) / 2);
    if (joins && !(join_across(work, &at) && task_continues())) return false;
  }
  return true;
}

static uint64_t *finish(KernelSearch *work, bool succeeded) {
  memory_free(work->dangling);
  memory_free(work->spared);
  if (succeeded) return work->removed;
  memory_free(work->removed);
  return NULL;
}

COUNTS_BITS static bool find_dangling(void *context, size_t job) {
  const KernelSearch *work = context;
  const JobItems own = job_items(job, base_of(work)->vertices.count, VERTICES_A_JOB);
  for (size_t k = own.first; k < own.end; k++) {
    VertexDart at = {.vertex = reduced_vertex(&work->level, &base_of(work)->vertices.items[k])};
    at.vertex.removed[1] |= bits_from(work->removed, at.vertex.first);
    uint64_t dangling = 0;
    for (uint64_t rest = vertex_survivors(&at.vertex); rest != 0; rest &= ~at.end) {
      at.own = word_lowest(rest);
      at.end = vertex_end(&at.vertex, at.own);
      dangling |= (uint64_t)dangles(&at) << at.own;
    }
    mark_shared(work->dangling, at.vertex.first, dangling);
  }
  return true;
}

// An edge that dangles at one end.
typedef struct Leaf {
  uint64_t end;        // the darts at that end, as bits from `first`
  uint32_t first, far; // `far` is a dart of the other end
} Leaf;

typedef VECTOR(Leaf) Leaves;

static inline Leaf leaf_at(const KernelSearch *work, const VertexDart *at) {
  const Dart first = at->vertex.first;
  return (Leaf){at->end, (uint32_t)first, (uint32_t)alpha(work, 0, first + at->own)};
}

// Removes a dangling edge. If the next edge then dangles, it takes the place of `leaf`, and the
// result is true.
static inline bool prune(const KernelSearch *work, Leaf *leaf) {
  if (!is_offered(work, leaf->far)) return false;
  VertexDart at = locate(work, leaf->far);
  const unsigned next = vertex_alpha_1(&at.vertex, at.own);
  if (next == vertex_alpha_2(&at.vertex, at.own)) return false; // the last edge of a sphere
  mark(work->removed, leaf->first, leaf->end);
  mark(work->removed, at.vertex.first, at.end);
  at.vertex.removed[1] |= bits_from(work->removed, at.vertex.first);
  at.own = next;
  at.end = vertex_end(&at.vertex, next);
  if (!dangles(&at)) return false;
  *leaf = leaf_at(work, &at);
  return true;
}

// Starts to load what `prune` reads: the bits and ranks for the `later` leaf, and what the ranks
// lead to for the `sooner` one.
static inline void prefetch(const KernelSearch *work, const Leaf *sooner, const Leaf *later) {
  const ExplicitImageMap *base = base_of(work);
  const size_t word = later->far / 64;
  __builtin_prefetch(work->removed + later->first / 64);
  __builtin_prefetch(work->removed + word);
  for (int i = 0; i < 3; i++) {
    if (work->level.removed[i] != NULL) __builtin_prefetch(work->level.removed[i] + word);
  }
  __builtin_prefetch(base->first_darts + word);
  __builtin_prefetch(base->vertex_ranks + word);
  __builtin_prefetch(explicit_vertex(base, sooner->far));
  if (!level_is_packed(&work->level)) return;
  __builtin_prefetch(base->end_darts + word);
  __builtin_prefetch(base->end_ranks + word);
  __builtin_prefetch(explicit_far_end(base, sooner->far));
}

// Each round takes one step from every leaf, so that the steps wait for memory together.
COUNTS_BITS static bool prune_all(const KernelSearch *work, Leaves *leaves) {
  enum { SOONER = 6, LATER = 12 };
  while (leaves->count > 0) {
    size_t kept = 0;
    for (size_t k = 0; k < leaves->count; k++) {
      Leaf *leaf = &leaves->items[k];
      if (k + LATER < leaves->count) prefetch(work, leaf + SOONER, leaf + LATER);
      if (prune(work, leaf)) leaves->items[kept++] = *leaf;
      if (k % 4096 == 0 && !task_continues()) return false;
    }
    leaves->count = kept;
  }
  return true;
}

// Lists the dangling ends: the last one of each face in `lasts`, and the rest in `others`.
COUNTS_BITS static bool list_leaves(const KernelSearch *work, uint32_t *faces, Leaves *others,
                                    Leaves *lasts) {
  const Sides *sides = base_of(work)->sides;
  uint64_t *met = bits_new(sides->count / 2);
  bool ok = met != NULL;
  for (size_t word = bits_words(work->level.base->limit); ok && word-- > 0;) {
    for (uint64_t rest = work->dangling[word]; ok && rest != 0;
         rest ^= UINT64_C(1) << word_highest(rest)) {
      const Dart dart = word * 64 + word_highest(rest);
      const uint32_t face = sets_find(faces, side_of(sides, dart) / 2);
      const VertexDart at = locate(work, dart);
      Leaves *leaves = bits_get(met, face) ? others : lasts;
      bits_set(met, face);
      ok = VECTOR_PUSH(leaves, leaf_at(work, &at)) && task_continues();
    }
  }
  memory_free(met);
  return ok;
}

// An edge inside one face can go only if it dangles, and then the next one may. The order matters
// only on a sphere, whose edges make a tree: the edge that stays is that of its last dangling end.
static bool prune_edges(KernelSearch *work, uint32_t *faces) {
  Leaves others = {0};
  Leaves lasts = {0};
  work->dangling = bits_new(work->level.base->limit);
  const bool ok = work->dangling != NULL &&
                  parallel_for("finding edges", vertex_jobs(work), find_dangling, work) &&
                  list_leaves(work, faces, &others, &lasts) && prune_all(work, &others) &&
                  prune_all(work, &lasts);
  VECTOR_FREE(&others);
  VECTOR_FREE(&lasts);
  return ok;
}

uint64_t *needless_edges(const ImageMap *level, const uint64_t *only, uint64_t **turned,
                         uint32_t **joined) {
  KernelSearch work = {
      .level = level_reduction(level), .only = only, .removed = bits_new(level->map.limit)};
  if (work.removed == NULL || level->map.dimension == 2) return work.removed;
  uint32_t *faces = level_face_sets(level);
  const bool ok = faces != NULL && join_faces(&work, faces) && prune_edges(&work, faces);
  *turned = work.turned;
  if (ok && joined != NULL) {
    *joined = faces;
  } else {
    memory_free(faces);
  }
  return finish(&work, ok);
}

// The darts of the vertex at an edge end, as bits, if the vertex has one more end, after this one,
// and every face passes between the two. Otherwise none.
static inline uint64_t removable_darts(const ReducedVertex *vertex, uint64_t end) {
  uint64_t darts = end;
  FOR_EACH_BIT (rest, end) {
    const unsigned dart = word_lowest(rest);
    const unsigned beyond = vertex_alpha_1(vertex, dart);
    if (UINT64_C(1) << beyond <= end ||
        vertex_alpha_1(vertex, vertex_alpha_2(vertex, dart)) != vertex_alpha_2(vertex, beyond))
      return 0;
    darts |= UINT64_C(1) << beyond;
  }
  return darts;
}

COUNTS_BITS static bool find_removable(void *context, size_t job) {
  const KernelSearch *work = context;
  const JobItems own = job_items(job, base_of(work)->vertices.count, VERTICES_A_JOB);
  for (size_t k = own.first; k < own.end; k++) {
    const ReducedVertex vertex = reduced_vertex(&work->level, &base_of(work)->vertices.items[k]);
    uint64_t removable = 0;
    for (uint64_t rest = vertex_survivors(&vertex); rest != 0;) {
      const uint64_t end = vertex_end(&vertex, word_lowest(rest));
      rest &= ~end;
      if (rest == 0 || !is_offered(work, vertex.first + word_lowest(end))) continue;
      removable |= removable_darts(&vertex, end);
      rest &= ~removable;
    }
    mark_shared(work->removed, vertex.first, removable);
  }
  return true;
}

// Whether the chain of removable vertices through `start` is closed, and has no lesser dart. The
// search goes both ways in turn, so that all the searches along n vertices take n log n steps.
static inline bool starts_closed_chain(const KernelSearch *work, Dart start) {
  const ExplicitImageMap *explicit_map = base_of(work);
  Dart leaving[2] = {start, alpha(work, 1, start)};
  for (size_t way = 0;; way ^= 1) {
    const Dart arriving = alpha(work, 0, leaving[way]);
    if (arriving < start || !bits_get(work->removed, arriving)) return false;
    leaving[way] = alpha(work, 1, arriving);
    if (leaving[way] < start) return false;
    // The faces may come back in another order, but they come back to the same end.
    if (explicit_edge_end(explicit_map, leaving[way]) == explicit_edge_end(explicit_map, start))
      return true;
  }
}

COUNTS_BITS static bool find_closed_chains(void *context, size_t job) {
  const KernelSearch *work = context;
  const JobItems own = job_items(job, base_of(work)->vertices.count, VERTICES_A_JOB);
  for (size_t k = own.first; k < own.end; k++) {
    const ReducedVertex vertex = reduced_vertex(&work->level, &base_of(work)->vertices.items[k]);
    uint64_t rest = vertex_survivors(&vertex) & bits_from(work->removed, vertex.first);
    while (rest != 0) {
      const unsigned dart = word_lowest(rest);
      const uint64_t darts =
          vertex_end(&vertex, dart) | vertex_end(&vertex, vertex_alpha_1(&vertex, dart));
      if (starts_closed_chain(work, vertex.first + dart))
        mark_shared(work->spared, vertex.first, darts);
      rest &= ~darts;
    }
  }
  return true;
}

uint64_t *needless_vertices(const ImageMap *level, const uint64_t *only) {
  const Dart limit = level->map.limit;
  KernelSearch work = {.level = level_reduction(level),
                       .only = only,
                       .removed = bits_new(limit),
                       .spared = bits_new(limit)};
  const size_t jobs = vertex_jobs(&work);
  const bool ok = work.removed != NULL && work.spared != NULL &&
                  parallel_for("finding vertices", jobs, find_removable, &work) &&
                  parallel_for("finding vertices", jobs, find_closed_chains, &work);
  for (size_t word = 0; ok && word < bits_words(limit); word++)
    work.removed[word] &= ~work.spared[word];
  return finish(&work, ok);
}
