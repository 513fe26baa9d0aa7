#include "gmap/validate.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/parallel.h"
#include "gmap/orbit.h"

#include <inttypes.h>
#include <stdatomic.h>

bool dart_validate(const Map *map, Dart dart) {
  Dart images[MAP_MAX_DIMENSION + 1];
  for (int i = 0; i <= map->dimension; i++) {
    images[i] = map_alpha(map, i, dart);
    if (!map_has(map, images[i])) {
      return FAIL("alpha %d takes dart %" PRIu64 " out of the map", i, dart);
    }
    if (map_alpha(map, i, images[i]) != dart) {
      return FAIL("alpha %d is not an involution at dart %" PRIu64, i, dart);
    }
    for (int j = 0; j < i - 1; j++) {
      if (map_alpha(map, i, images[j]) == map_alpha(map, j, images[i])) continue;
      return FAIL("alpha %d and alpha %d do not commute at dart %" PRIu64, j, i, dart);
    }
  }
  return true;
}

enum { DARTS_A_JOB = 1 << 16, AHEAD = 256 };

// The quick check of an explicit map, which gives no reason. The last involution tends to lead far
// away in the array, so each of its links is checked only from the higher dart, when the lower one
// is likely to be in the cache still. That covers all darts if as many links rise as fall.
typedef struct LinkCheck {
  const Map *map;
  _Atomic int64_t excess; // of rising links over falling ones
  atomic_bool faulty;
} LinkCheck;

// The compiler unrolls this where the dimension is a constant.
static inline bool links_are_valid(LinkCheck *check, int dimension, size_t stride, JobItems darts) {
  const uint32_t *const links = check->map->links;
  const Dart limit = check->map->limit;
  int64_t excess = 0;
  for (Dart dart = darts.first; dart < darts.end; dart++) {
    const uint32_t *own = links + dart * stride;
    const Dart far = dart + AHEAD < limit ? own[AHEAD * stride + (size_t)dimension] : NO_DART;
    if (far < dart) __builtin_prefetch(links + far * stride);
    if (own[0] == 0) continue;
    excess += (own[dimension] > dart) - (own[dimension] < dart);
    const uint32_t *images[MAP_MAX_DIMENSION + 1];
#pragma GCC unroll 4
    for (int i = 0; i <= dimension; i++) {
      if (i == dimension && own[i] > dart) break;
      if (own[i] >= limit) return false;
      images[i] = links + own[i] * stride;
      if (images[i][i] != dart || (i > 0 && images[i][0] == 0)) return false;
#pragma GCC unroll 2
      for (int j = 0; j < i - 1; j++) {
        if (images[i][j] != images[j][i]) return false;
      }
    }
  }
  check->excess += excess;
  return true;
}

static bool check_links(void *context, size_t job) {
  LinkCheck *check = context;
  const Map *map = check->map;
  const JobItems darts = job_items(job, map->limit, DARTS_A_JOB);
  const bool valid = map->dimension == 3 && map->stride == 4
                         ? links_are_valid(check, 3, 4, darts)
                         : links_are_valid(check, map->dimension, map->stride, darts);
  if (!valid) check->faulty = true;
  return true;
}

static bool validate_darts(void *context, size_t job) {
  const Map *map = context;
  const JobItems darts = job_items(job, map->limit, DARTS_A_JOB);
  for (Dart dart = darts.first; dart < darts.end; dart++) {
    if (map_has(map, dart) && !dart_validate(map, dart)) return false;
  }
  return true;
}

bool map_validate(const Map *map) {
  const size_t jobs = job_count(map->limit, DARTS_A_JOB);
  if (map->links != NULL) {
    LinkCheck check = {.map = map};
    if (!parallel_for("validating", jobs, check_links, &check)) return false;
    if (!check.faulty && check.excess == 0) return true;
  }
  return parallel_for("validating", jobs, validate_darts, (void *)map);
}

// Gives linked darts opposite colours, and returns false if that is impossible. `darts` is in
// breadth-first order, so each dart has its colour by the time that the loop reaches it.
static bool colour_component(const Map *map, const IndexList *darts, uint64_t *colours[2]) {
  bits_set(colours[0], darts->items[0]);
  for (size_t k = 0; k < darts->count; k++) {
    const Dart dart = darts->items[k];
    const bool colour = bits_get(colours[1], dart);
    for (int i = 0; i <= map->dimension; i++) {
      const Dart other = map_alpha(map, i, dart);
      if (other == dart) continue;
      if (bits_get(colours[colour], other)) return false;
      bits_set(colours[!colour], other);
    }
  }
  return true;
}

bool map_orient(const Map *map, uint64_t **half) {
  uint64_t *colours[2] = {bits_new(map->limit), bits_new(map->limit)};
  const bool allocated = colours[0] != NULL && colours[1] != NULL;
  bool orientable = allocated;
  Sweep components = sweep_start(map, involutions_between(0, map->dimension), true);
  while (orientable && sweep_next(&components)) {
    orientable = colour_component(map, &components.darts, colours);
  }
  const bool ok = sweep_end(&components) && allocated;
  *half = ok && orientable ? colours[0] : NULL;
  if (*half == NULL) memory_free(colours[0]);
  memory_free(colours[1]);
  return ok;
}

bool map_orientable(const Map *map, bool *orientable) {
  uint64_t *half = NULL;
  const bool ok = map->ops->of_image || map_orient(map, &half);
  *orientable = map->ops->of_image || half != NULL;
  memory_free(half);
  return ok;
}
