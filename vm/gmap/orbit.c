#include "gmap/orbit.h"

#include "base/bits.h"
#include "base/task.h"

#include <string.h>

enum { POLL_INTERVAL = 1 << 14 };

bool orbit_add(Orbit *orbit, const Map *map, Involutions involutions, Dart dart) {
  size_t next = orbit->darts.count;
  if (!orbit_add_dart(orbit, dart)) return false;
  for (; next < orbit->darts.count; next++) {
    const Dart from = orbit->darts.items[next];
    FOR_EACH_BIT (rest, involutions) {
      if (!orbit_add_dart(orbit, map_alpha(map, (int)word_lowest(rest), from))) return false;
    }
    if (next % POLL_INTERVAL == POLL_INTERVAL - 1 && !task_continues()) return false;
  }
  return true;
}

bool orbit_add_generated(Orbit *orbit, const Map *map, const uint8_t *words, size_t length,
                         Dart dart) {
  size_t next = orbit->darts.count;
  if (!orbit_add_dart(orbit, dart)) return false;
  for (; next < orbit->darts.count; next++) {
    Dart image = orbit->darts.items[next];
    for (size_t k = 0; k < length; k++) {
      if (words[k] != WORD_END) {
        image = map_alpha(map, words[k], image);
        continue;
      }
      if (!orbit_add_dart(orbit, image)) return false;
      image = orbit->darts.items[next];
    }
    if (!task_continues()) return false;
  }
  return true;
}

void orbit_free(Orbit *orbit) {
  VECTOR_FREE(&orbit->darts);
  index_set_free(&orbit->members);
}

// Marks an orbit breadth first, and returns its size, or 0 on failure. Unless `lists_darts`, darts
// that have been dealt with are dropped from the queue now and then.
static inline uint64_t flood(const Map *map, Involutions involutions, Dart dart, uint64_t *marks,
                             IndexList *queue, bool lists_darts) {
  queue->count = 0;
  if (!VECTOR_PUSH(queue, dart)) return 0;
  bits_set(marks, dart);
  uint64_t size = 0;
  for (size_t next = 0; next < queue->count; next++) {
    if (!VECTOR_RESERVE(queue, MAP_MAX_DIMENSION + 1)) return 0;
    Dart *const darts = queue->items;
    size_t count = queue->count;
    const Dart from = darts[next];
    const uint32_t *links = map->links != NULL ? map->links + from * map->stride : NULL;
    FOR_EACH_BIT (rest, involutions) {
      const unsigned i = word_lowest(rest);
      const Dart to = links != NULL ? links[i] : map->ops->alpha(map, (int)i, from);
      if (bits_get(marks, to)) continue;
      bits_set(marks, to);
      darts[count++] = to;
    }
    queue->count = count;
    if (++size % POLL_INTERVAL != 0) continue;
    if (!task_continues()) return 0;
    if (!lists_darts && 2 * next > count) {
      memmove(darts, darts + next, (count - next) * sizeof *darts);
      queue->count -= next;
      next = 0;
    }
  }
  return size;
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

bool sweep_next(Sweep *sweep) {
  if (sweep->failed) return false;
  const Dart dart = map_next_unmarked(sweep->map, sweep->least, sweep->seen);
  if (dart == NO_DART) return false;
  sweep->least = dart;
  sweep->size =
      flood(sweep->map, sweep->involutions, dart, sweep->seen, &sweep->darts, sweep->lists_darts);
  sweep->failed = sweep->size == 0 || !task_continues();
  return !sweep->failed;
}

bool sweep_end(Sweep *sweep) {
  memory_free(sweep->seen);
  sweep->seen = NULL;
  VECTOR_FREE(&sweep->darts);
  return !sweep->failed;
}
