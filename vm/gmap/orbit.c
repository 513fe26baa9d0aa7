#include "gmap/orbit.h"

#include "base/bits.h"
#include "base/task.h"

#include <string.h>

enum { POLL_INTERVAL = 1 << 14 };

// The involutions of a walk, listed. The walks below are inlined with a constant `count` and
// `stored` for the commonest orbits of explicit maps, so that their inner loops unroll.
typedef struct Steps {
  size_t count;
  unsigned indices[MAP_MAX_DIMENSION + 1];
} Steps;

static inline void list_steps(Steps *steps, Involutions involutions) {
  steps->count = 0;
  FOR_EACH_BIT (rest, involutions) steps->indices[steps->count++] = word_lowest(rest);
}

// The lowest or the highest of the involutions if it commutes with all the others, or else -1.
static inline int commuting_end(Involutions involutions) {
  if (involutions == 0) return -1;
  const unsigned low = word_lowest(involutions);
  const unsigned high = word_highest(involutions);
  if (high == low) return -1;
  if ((involutions >> (high - 1) & 1) == 0) return (int)high;
  return (involutions >> (low + 1) & 1) == 0 ? (int)low : -1;
}

// Marks a dart in a list as the image of another under a commuting involution.
#define IMAGE (UINT64_C(1) << 63)

// Walks on from the dart at `next`. With `last` of 0 or more, it lists the image of each dart under
// that involution after the dart's other neighbours, marked as IMAGE, but does not visit the image.
__attribute__((always_inline)) static inline bool close_orbit(Orbit *orbit, const Map *map,
                                                              const Steps *steps, size_t count,
                                                              bool stored, int last, size_t next) {
  const uint32_t *const links = map->links;
  const size_t stride = map->stride;
  size_t visited = 0;
  for (size_t found = orbit->darts.count; next < found; next++) {
    if (last >= 0 && (orbit->darts.items[next] & IMAGE) != 0) continue;
    if (!VECTOR_RESERVE(&orbit->darts, count + 1)) return false;
    Dart *const darts = orbit->darts.items;
    const Dart from = darts[next];
#pragma GCC unroll 3
    for (size_t k = 0; k < count; k++) {
      const unsigned i = steps->indices[k];
      const Dart to = stored ? links[from * stride + i] : map_alpha(map, (int)i, from);
      uint64_t *word = orbit_word(orbit, to);
      if (word == NULL) return false;
      if ((*word >> (to % 64) & 1) != 0) continue;
      *word |= UINT64_C(1) << (to % 64);
      darts[found++] = to;
    }
    if (last >= 0) darts[found++] = links[from * stride + (size_t)last] | IMAGE;
    orbit->darts.count = found;
    if (++visited % POLL_INTERVAL == 0 && !task_continues()) return false;
  }
  return true;
}

// Completes an orbit whose other half is listed as images.
static inline bool add_images(Orbit *orbit) {
  Dart *const darts = orbit->darts.items;
  for (size_t k = 0, count = orbit->darts.count; k < count; k++) {
    if ((darts[k] & IMAGE) == 0) continue;
    const Dart dart = darts[k] &= ~IMAGE;
    uint64_t *word = orbit_word(orbit, dart);
    if (word == NULL) return false;
    *word |= UINT64_C(1) << (dart % 64);
  }
  return true;
}

// If the highest involution commutes with the others, as alpha 3 does in a face, a breadth-first
// walk finds nothing new from the images under it. So only half of the orbit needs visits, unless
// the two halves prove to be one.
static inline bool add_orbit(Orbit *orbit, const Map *map, Involutions involutions, Dart dart,
                             bool fresh) {
  const size_t next = orbit->darts.count;
  if (!orbit_add_dart(orbit, dart)) return false;
  Steps steps;
  list_steps(&steps, involutions);
  if (map->links == NULL || steps.count != 3)
    return close_orbit(orbit, map, &steps, steps.count, false, -1, next);
  const int last = (int)steps.indices[2];
  const Dart image = map_alpha(map, last, dart);
  const bool halves = commuting_end(involutions) == last && image != dart;
  if (halves && fresh) {
    if (!close_orbit(orbit, map, &steps, 2, true, last, 0)) return false;
    if (!orbit_has(orbit, image)) return add_images(orbit);
    orbit_free(orbit);
    if (!orbit_add_dart(orbit, dart)) return false;
  }
  return close_orbit(orbit, map, &steps, 3, true, -1, next);
}

COUNTS_BITS bool orbit_add(Orbit *orbit, const Map *map, Involutions involutions, Dart dart) {
  return add_orbit(orbit, map, involutions, dart, false);
}

COUNTS_BITS bool orbit_find(Orbit *orbit, const Map *map, Involutions involutions, Dart dart) {
  return add_orbit(orbit, map, involutions, dart, true);
}

// One end of a path that grows by two involutions in turn.
typedef struct PathEnd {
  Dart dart;
  unsigned next; // the index of the involution that leads on
  bool grows;
} PathEnd;

// Lists an orbit of alpha `a` and alpha `b` of an explicit map, breadth first. Such an orbit is a
// path or a cycle, so the walk needs no set: it has two ends, which stop when they meet. With
// `last` of 0 or more, it also lists the images under that involution, as close_orbit does, and
// tells in `folded` whether the images lie in the orbit itself.
static inline bool list_path(IndexList *list, const Map *map, unsigned a, unsigned b, int last,
                             Dart dart, bool *folded) {
  const uint32_t *const links = map->links;
  const size_t stride = map->stride;
  const Dart image = last >= 0 ? links[dart * stride + (size_t)last] : NO_DART;
  PathEnd end = {links[dart * stride + a], b, false};
  PathEnd other = {links[dart * stride + b], a, false};
  end.grows = end.dart != dart;
  other.grows = other.dart != dart && other.dart != end.dart;
  if (!VECTOR_RESERVE(list, 4)) return false;
  size_t count = 0;
  list->items[count++] = dart;
  if (end.grows) list->items[count++] = end.dart;
  if (other.grows) list->items[count++] = other.dart;
  if (last >= 0) list->items[count++] = image;
  bool meets_image = false;
  while (end.grows || other.grows) {
    if (end.grows) {
      if (count + 2 > list->capacity && !VECTOR_RESERVE(list, count + 2)) return false;
      const uint32_t *own = links + end.dart * stride;
      const Dart to = own[end.next];
      meets_image |= end.dart == image;
      end.grows = to != end.dart && to != other.dart && to != dart;
      if (end.grows) list->items[count++] = end.dart = to;
      if (last >= 0) list->items[count++] = own[last];
      end.next ^= a ^ b;
    }
    const PathEnd waiting = other;
    other = end;
    end = waiting;
  }
  *folded = meets_image;
  list->count = meets_image ? 0 : count;
  return true;
}

bool orbit_list(IndexList *darts, const Map *map, Involutions involutions, Dart dart) {
  Steps steps;
  list_steps(&steps, involutions);
  if (map->links != NULL && (steps.count == 2 || (steps.count == 3 && commuting_end(involutions) ==
                                                                          (int)steps.indices[2]))) {
    const int last = (int)steps.indices[steps.count - 1];
    const bool halves = steps.count == 3 && map_alpha(map, last, dart) != dart;
    bool folded = false;
    if (!list_path(darts, map, steps.indices[0], steps.indices[1], halves ? last : -1, dart,
                   &folded)) {
      return false;
    }
    if (!folded) return true;
  }
  Orbit orbit;
  orbit_start(&orbit, *darts);
  const bool ok = orbit_find(&orbit, map, involutions, dart);
  *darts = orbit.darts;
  index_set_free(&orbit.members);
  return ok;
}

bool permutation_apply(const Map *map, Permutation permutation, Dart *dart) {
  Dart image = *dart;
  for (uint64_t done = 1, left = permutation.power; left > 0; done++) {
    for (size_t k = 0; k < permutation.length; k++)
      image = map_alpha(map, permutation.indices[k], image);
    left = image == *dart ? (left - 1) % done : left - 1;
    if (left > 0 && !task_continues()) return false;
  }
  *dart = image;
  return true;
}

bool orbit_add_generated(Orbit *orbit, const Map *map, const Permutation *generators, size_t count,
                         Dart dart) {
  size_t next = orbit->darts.count;
  if (!orbit_add_dart(orbit, dart)) return false;
  for (; next < orbit->darts.count; next++) {
    for (size_t k = 0; k < count; k++) {
      Dart image = orbit->darts.items[next];
      if (!permutation_apply(map, generators[k], &image) || !orbit_add_dart(orbit, image))
        return false;
    }
    if (!task_continues()) return false;
  }
  return true;
}

void orbit_free(Orbit *orbit) {
  VECTOR_FREE(&orbit->darts);
  index_set_free(&orbit->members);
  orbit_start(orbit, orbit->darts);
}

__attribute__((always_inline)) static inline uint64_t flood_by(const Map *map, const Steps *steps,
                                                               size_t count, bool stored,
                                                               uint64_t *marks, IndexList *queue,
                                                               bool lists_darts) {
  const uint32_t *const links = map->links;
  const size_t stride = map->stride;
  uint64_t size = 0;
  for (size_t next = 0, found = 1; next < found; next++) {
    if (!VECTOR_RESERVE(queue, count)) return 0;
    Dart *const darts = queue->items;
    const Dart from = darts[next];
#pragma GCC unroll 3
    for (size_t k = 0; k < count; k++) {
      const unsigned i = steps->indices[k];
      const Dart to = stored ? links[from * stride + i] : map_alpha(map, (int)i, from);
      if (bits_get(marks, to)) continue;
      bits_set(marks, to);
      darts[found++] = to;
    }
    queue->count = found;
    if (++size % POLL_INTERVAL != 0) continue;
    if (!task_continues()) return 0;
    if (!lists_darts && 2 * next > found) {
      memmove(darts, darts + next, (found - next) * sizeof *darts);
      queue->count = found -= next;
      next = 0;
    }
  }
  return size;
}

// Marks an orbit breadth first, and returns its size, or 0 on failure. Unless `lists_darts`, darts
// that have been dealt with are dropped from the queue now and then.
COUNTS_BITS static uint64_t flood(const Map *map, Involutions involutions, Dart dart,
                                  uint64_t *marks, IndexList *queue, bool lists_darts) {
  queue->count = 0;
  if (!VECTOR_PUSH(queue, dart)) return 0;
  bits_set(marks, dart);
  Steps steps;
  list_steps(&steps, involutions);
  const bool stored = map->links != NULL;
  if (stored && steps.count == 2) return flood_by(map, &steps, 2, true, marks, queue, lists_darts);
  if (stored && steps.count == 3) return flood_by(map, &steps, 3, true, marks, queue, lists_darts);
  return flood_by(map, &steps, steps.count, false, marks, queue, lists_darts);
}

bool orbit_mark(const Map *map, Involutions involutions, Dart dart, uint64_t *marks,
                IndexList *darts) {
  return flood(map, involutions, dart, marks, darts, true) > 0;
}

Sweep sweep_start(const Map *map, Involutions involutions, bool lists_darts) {
  uint64_t *seen = bits_new(map->limit);
  return (Sweep){.map = map,
                 .involutions = involutions,
                 .lists_darts = lists_darts,
                 .failed = seen == NULL,
                 .seen = seen};
}

// As flood. If alpha i commutes with the other involutions, the orbit is their orbit and its image
// under alpha i, and only the first of those halves needs a search.
static uint64_t flood_by_halves(Sweep *sweep, int i) {
  const Map *map = sweep->map;
  uint64_t *const seen = sweep->seen;
  const uint64_t half =
      flood(map, sweep->involutions & ~(1U << i), sweep->least, seen, &sweep->darts, true);
  if (half == 0 || bits_get(seen, map_alpha(map, i, sweep->least))) return half;
  const uint32_t *const links = map->links + i;
  const size_t stride = map->stride;
  for (size_t k = 0; k < half; k++) bits_set(seen, links[sweep->darts.items[k] * stride]);
  return 2 * half;
}

bool sweep_next(Sweep *sweep) {
  if (sweep->failed) return false;
  const Dart dart = map_next_unmarked(sweep->map, sweep->least, sweep->seen);
  if (dart == NO_DART) return false;
  map_prefetch(sweep->map, sweep->least, dart);
  sweep->least = dart;
  const int i =
      sweep->map->links != NULL && !sweep->lists_darts ? commuting_end(sweep->involutions) : -1;
  sweep->size = i >= 0 ? flood_by_halves(sweep, i)
                       : flood(sweep->map, sweep->involutions, dart, sweep->seen, &sweep->darts,
                               sweep->lists_darts);
  sweep->failed = sweep->size == 0 || !task_continues();
  return !sweep->failed;
}

bool sweep_end(Sweep *sweep) {
  memory_free(sweep->seen);
  sweep->seen = NULL;
  VECTOR_FREE(&sweep->darts);
  return !sweep->failed;
}
