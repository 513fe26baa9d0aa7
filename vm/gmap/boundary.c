#include "gmap/boundary.h"

#include "base/error.h"
#include "base/task.h"
#include "gmap/explicit.h"
#include "gmap/orbit.h"

#include <inttypes.h>

// The i-free darts as a map of their own. Its alpha i and alpha i+1 do nothing, and its alpha i-1
// turns round an (i-2)-cell of the base to the next i-free dart.
typedef struct Boundary {
  Map map;
  const Map *base;
  int i;
} Boundary;

static bool boundary_has(const Map *map, Dart dart) {
  const Boundary *boundary = (const Boundary *)map;
  return map_has(boundary->base, dart) && map_alpha(boundary->base, boundary->i, dart) == dart;
}

static Dart boundary_next(const Map *map, Dart after) {
  do after = map_next(((const Boundary *)map)->base, after);
  while (after != NO_DART && !boundary_has(map, after));
  return after;
}

static Dart boundary_alpha(const Map *map, int j, Dart dart) {
  const Boundary *boundary = (const Boundary *)map;
  if (j == boundary->i + 1) return dart;
  dart = map_alpha(boundary->base, j, dart);
  while (j == boundary->i - 1 && !boundary_has(map, dart)) {
    dart = map_alpha(boundary->base, j, map_alpha(boundary->base, boundary->i, dart));
  }
  return dart;
}

static Boundary boundary_of(const Map *map, int i) {
  static const MapOps ops = {.alpha = boundary_alpha, .has = boundary_has, .next = boundary_next};
  return (Boundary){{.ops = &ops, .dimension = map->dimension, .limit = map->limit}, map, i};
}

// Counts the i-free darts, up to `most`. It loops over the whole map and not over a Boundary, so
// that it can be cancelled during a long stretch without free darts.
static bool count_free(const Map *map, int i, uint64_t most, uint64_t *count) {
  uint64_t seen = 0;
  *count = 0;
  FOR_EACH_DART (dart, map) {
    if (++seen % 4096 == 0 && !task_continues()) return false;
    if (map_alpha(map, i, dart) == dart && ++*count == most) break;
  }
  return true;
}

bool map_closed(const Map *map, int i, bool *closed) {
  uint64_t free = 0;
  const bool ok = count_free(map, i, 1, &free);
  *closed = free == 0;
  return ok;
}

bool map_boundaries(const Map *map, int i, IndexList *darts) {
  bool closed = false;
  if (!map_closed(map, i, &closed)) return false;
  if (closed) return true;
  const Boundary boundary = boundary_of(map, i);
  Sweep parts = sweep_start(&boundary.map, cell_involutions(map, i), false);
  bool ok = true;
  while (ok && sweep_next(&parts)) ok = VECTOR_PUSH(darts, parts.least);
  return sweep_end(&parts) && ok;
}

Map *map_boundary(const Map *map) {
  if (map->dimension == 0) {
    error_set("a 0-G-map has no boundary");
    return NULL;
  }
  Boundary boundary = boundary_of(map, map->dimension);
  boundary.map.dimension--;
  if (!count_free(map, map->dimension, UINT64_MAX, &boundary.map.size)) return NULL;
  return boundary.map.size == 0 ? explicit_new(boundary.map.dimension) : map_copy(&boundary.map);
}

static bool list_free_darts(const Boundary *boundary, Dart dart, Orbit *darts) {
  if (dart != NO_DART) {
    return (boundary_has(&boundary->map, dart) ||
            FAIL("dart %" PRIu64 " is not %d-free", dart, boundary->i)) &&
           orbit_add(darts, &boundary->map, cell_involutions(&boundary->map, boundary->i), dart);
  }
  FOR_EACH_DART (free, &boundary->map) {
    if (!orbit_add_dart(darts, free) || !task_continues()) return false;
  }
  return true;
}

bool plan_closure(Edit *edit, int i, Dart dart) {
  const Boundary boundary = boundary_of(edit->map, i);
  Orbit free = {0};
  IndexMap partners = {0};
  bool ok = list_free_darts(&boundary, dart, &free) && edit_add_darts(edit, free.darts.count) &&
            index_map_reserve(&partners, free.darts.count);
  for (size_t k = 0; ok && k < free.darts.count; k++) {
    *index_map_slot(&partners, free.darts.items[k]) = edit->added.items[k];
  }
  for (size_t k = 0; ok && k < free.darts.count; k++) {
    const Dart old = free.darts.items[k];
    for (int j = 0; ok && j <= edit->map->dimension; j++) {
      const Dart image =
          j == i ? old : index_map_get(&partners, boundary_alpha(&boundary.map, j, old));
      ok = edit_link(edit, j, edit->added.items[k], image);
    }
  }
  orbit_free(&free);
  index_map_free(&partners);
  return ok;
}
