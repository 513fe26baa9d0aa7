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
  IndexList ends;      // one dart of each end of an edge that might go, or whose vertex might
  uint64_t *removable; // as bits, where the first end of each removable vertex starts
} KernelSearch;

static inline Dart alpha(const KernelSearch *work, int i, Dart dart) {
  return level_alpha(&work->level, i, dart);
}

static inline bool may_go(const KernelSearch *work, Dart dart) {
  return !bits_get(work->removed, dart) && (work->only == NULL || bits_get(work->only, dart));
}

static inline bool commute(const KernelSearch *work, int i, Dart dart) {
  return alpha(work, i, alpha(work, i + 1, dart)) == alpha(work, i + 1, alpha(work, i, dart));
}

// Sets or clears the darts at one end of an edge.
static inline void mark_end(const KernelSearch *work, Dart dart, uint64_t *bits, bool set) {
  Dart first = NO_DART;
  const uint64_t darts = edge_end_of(&work->level, dart, &first);
  const uint64_t parts[] = {darts << first % 64, darts >> 1 >> (63 - first % 64)};
  uint64_t *words = bits + first / 64;
  for (size_t k = 0; k < 2; k++) words[k] = set ? words[k] | parts[k] : words[k] & ~parts[k];
}

static void mark_edge(const KernelSearch *work, Dart dart, uint64_t *bits) {
  mark_end(work, dart, bits, true);
  mark_end(work, alpha(work, 0, dart), bits, true);
}

static Dart next_edge(const KernelSearch *work, Dart dart) {
  dart = alpha(work, 1, dart);
  while (bits_get(work->removed, dart)) dart = alpha(work, 1, alpha(work, 2, dart));
  return dart;
}

static bool dangles(const KernelSearch *work, Dart dart) {
  return next_edge(work, dart) == alpha(work, 2, dart) && commute(work, 2, dart);
}

// An edge inside one face can go only if it dangles, and then the next one may.
static void prune_from(const KernelSearch *work, Dart dart) {
  while (may_go(work, dart) && dangles(work, dart)) {
    const Dart far = alpha(work, 0, dart);
    if (dangles(work, far)) return; // the last edge of a sphere
    const Dart next = next_edge(work, far);
    mark_edge(work, dart, work->removed);
    dart = next;
  }
}

static bool is_whole_face(const KernelSearch *work, Dart dart) {
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)work->level.base;
  const Dart far = alpha(work, 0, dart);
  // Few edges are loops, and that is quicker to see than the next edge.
  return explicit_vertex(explicit_map, far) == explicit_vertex(explicit_map, dart) &&
         next_edge(work, dart) == far;
}

static bool join_across(KernelSearch *work, Dart dart) {
  const bool last = is_whole_face(work, dart) && is_whole_face(work, alpha(work, 2, dart));
  if (last && work->turned == NULL) work->turned = bits_new(work->level.base->limit);
  if (last && work->turned == NULL) return false;
  mark_edge(work, dart, last ? work->turned : work->removed);
  return true;
}

// Removes each edge that lies between two faces still different, and lists the others' ends.
COUNTS_BITS static bool join_faces(KernelSearch *work, uint32_t *faces) {
  const Sides *sides = ((const ExplicitImageMap *)work->level.base)->sides;
  for (EdgeEnds at = edge_ends_start(&work->level); edge_ends_next(&at);) {
    const Dart dart = edge_ends_dart(&at);
    if (word_count(at.darts) != 4 || !may_go(work, dart)) continue;
    const Dart across = at.first + word_highest(at.darts);
    const bool joins = sets_unite(faces, side_of(sides, dart) / 2, side_of(sides, across) / 2);
    const bool ok = joins ? join_across(work, dart) : VECTOR_PUSH(&work->ends, dart);
    if (!ok || !task_continues()) return false;
  }
  return true;
}

static uint64_t *finish(KernelSearch *work, bool succeeded) {
  VECTOR_FREE(&work->ends);
  if (succeeded) return work->removed;
  memory_free(work->removed);
  return NULL;
}

COUNTS_BITS static void prune_edges(const KernelSearch *work) {
  for (size_t k = 0; k < work->ends.count; k++) prune_from(work, work->ends.items[k]);
}

uint64_t *needless_edges(const ImageMap *level, const uint64_t *only, uint64_t **turned,
                         uint32_t **joined) {
  KernelSearch work = {
      .level = level_reduction(level), .only = only, .removed = bits_new(level->map.limit)};
  if (work.removed == NULL || level->map.dimension == 2) return work.removed;
  uint32_t *faces = level_face_sets(level);
  const bool ok = faces != NULL && join_faces(&work, faces);
  *turned = work.turned;
  if (ok && joined != NULL) {
    *joined = faces;
  } else {
    memory_free(faces);
  }
  if (ok) prune_edges(&work);
  return finish(&work, ok);
}

// Whether the vertex has one more end, after this one, and every face passes between the two.
static inline bool is_removable(const KernelSearch *work, const EdgeEnds *at) {
  FOR_EACH_BIT (rest, at->darts) {
    const Dart dart = at->first + word_lowest(rest);
    const Dart beyond = alpha(work, 1, dart);
    if (beyond < at->end || !commute(work, 1, dart)) return false;
  }
  return true;
}

static void mark_vertex(const KernelSearch *work, Dart dart, uint64_t *bits, bool set) {
  mark_end(work, dart, bits, set);
  mark_end(work, alpha(work, 1, dart), bits, set);
}

// Follows the chain from a vertex, and takes the vertex back if the chain returns to it.
static void spare_closed_chain(const KernelSearch *work, Dart start, uint64_t *followed) {
  const ExplicitImageMap *explicit_map = (const ExplicitImageMap *)work->level.base;
  Dart dart = start;
  while (bits_get(work->removed, dart) && !bits_get(followed, dart)) {
    mark_vertex(work, dart, followed, true);
    dart = alpha(work, 0, alpha(work, 1, dart));
  }
  // The faces may come back in another order, but they come back to the same end.
  if (explicit_edge_end(explicit_map, dart) == explicit_edge_end(explicit_map, start)) {
    mark_vertex(work, start, work->removed, false);
  }
}

enum { DARTS_A_JOB = 1 << 16 };

COUNTS_BITS static bool find_removable(void *context, size_t job) {
  const KernelSearch *work = context;
  const JobItems darts = job_items(job, work->level.base->limit, DARTS_A_JOB);
  for (EdgeEnds at = edge_ends_from(&work->level, darts.first);
       edge_ends_next(&at) && at.first < darts.end;) {
    if (may_go(work, edge_ends_dart(&at)) && is_removable(work, &at))
      bits_set(work->removable, at.first);
  }
  return true;
}

COUNTS_BITS static bool remove_vertices(KernelSearch *work, uint64_t *followed) {
  const Dart limit = work->level.base->limit;
  for (Dart first = bits_next(work->removable, 0, limit); first < limit;
       first = bits_next(work->removable, first + 1, limit)) {
    const Dart dart = first + word_lowest(survivors_from(&work->level, first));
    mark_vertex(work, dart, work->removed, true);
    if (!VECTOR_PUSH(&work->ends, dart) || !task_continues()) return false;
  }
  for (size_t k = 0; k < work->ends.count; k++) {
    if (!bits_get(followed, work->ends.items[k]))
      spare_closed_chain(work, work->ends.items[k], followed);
  }
  return true;
}

uint64_t *needless_vertices(const ImageMap *level, const uint64_t *only) {
  const Dart limit = level->map.limit;
  KernelSearch work = {.level = level_reduction(level),
                       .only = only,
                       .removed = bits_new(limit),
                       .removable = bits_new(limit)};
  uint64_t *followed = bits_new(limit);
  const bool ok =
      work.removed != NULL && work.removable != NULL && followed != NULL &&
      parallel_for("finding vertices", job_count(limit, DARTS_A_JOB), find_removable, &work) &&
      remove_vertices(&work, followed);
  memory_free(work.removable);
  memory_free(followed);
  return finish(&work, ok);
}
