#include "gmap/validate.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/parallel.h"
#include "gmap/orbit.h"

#include <inttypes.h>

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

enum { DARTS_A_JOB = 1 << 16 };

// A quick form of dart_validate for explicit maps, which gives no reason. The compiler unrolls it
// where the dimension is a constant.
static inline bool links_are_valid(const Map *map, int dimension, size_t stride, JobItems darts) {
  const uint32_t *const links = map->links;
  const Dart limit = map->limit;
  for (Dart dart = darts.first; dart < darts.end; dart++) {
    const uint32_t *own = links + dart * stride;
    if (own[0] == 0) continue;
    const uint32_t *images[MAP_MAX_DIMENSION + 1];
#pragma GCC unroll 4
    for (int i = 0; i <= dimension; i++) {
      if (own[i] >= limit) return false;
      images[i] = links + own[i] * stride;
      if (images[i][i] != dart || (i > 0 && images[i][0] == 0)) return false;
#pragma GCC unroll 2
      for (int j = 0; j < i - 1; j++) {
        if (images[i][j] != images[j][i]) return false;
      }
    }
  }
  return true;
}

static bool validate_darts(void *context, size_t job) {
  const Map *map = context;
  const JobItems darts = job_items(job, map->limit, DARTS_A_JOB);
  if (map->links != NULL && (map->dimension == 3 && map->stride == 4
                                 ? links_are_valid(map, 3, 4, darts)
                                 : links_are_valid(map, map->dimension, map->stride, darts))) {
    return true;
  }
  for (Dart dart = darts.first; dart < darts.end; dart++) {
    if (map_has(map, dart) && !dart_validate(map, dart)) return false;
  }
  return true;
}

bool map_validate(const Map *map) {
  return parallel_for("validating", job_count(map->limit, DARTS_A_JOB), validate_darts,
                      (void *)map);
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
