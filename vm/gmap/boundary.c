#include "gmap/boundary.h"

#include "base/error.h"
#include "base/task.h"
#include "gmap/explicit.h"
#include "gmap/orbit.h"

#include <inttypes.h>

// The i-free darts as a map of their own, in which alpha i and alpha i+1 do nothing.
typedef struct Border {
  Map map;
  const Map *base;
  int i;
} Border;

static bool border_has(const Map *map, Dart dart) {
  const Border *border = (const Border *)map;
  return map_has(border->base, dart) && map_alpha(border->base, border->i, dart) == dart;
}

static Dart border_next(const Map *map, Dart after) {
  do after = map_next(((const Border *)map)->base, after);
  while (after != NO_DART && !border_has(map, after));
  return after;
}

static Dart border_alpha(const Map *map, int j, Dart dart) {
  const Border *border = (const Border *)map;
  if (j == border->i + 1) return dart;
  dart = map_alpha(border->base, j, dart);
  while (j == border->i - 1 && !border_has(map, dart)) {
    dart = map_alpha(border->base, j, map_alpha(border->base, border->i, dart));
  }
  return dart;
}

static Border border_of(const Map *map, int i) {
  static const MapOps ops = {.alpha = border_alpha, .has = border_has, .next = border_next};
  return (Border){{.ops = &ops, .dimension = map->dimension, .limit = map->limit}, map, i};
}

// Stops at `most`. Unlike a loop over the border, it can be cancelled between two free darts.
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
  const Border border = border_of(map, i);
  Sweep parts = sweep_start(&border.map, cell_involutions(map, i), false);
  bool ok = true;
  while (ok && sweep_next(&parts)) ok = VECTOR_PUSH(darts, parts.least);
  return sweep_end(&parts) && ok;
}

Map *map_boundary(const Map *map) {
  if (map->dimension == 0) {
    error_set("a 0-G-map has no boundary");
    return NULL;
  }
  Border border = border_of(map, map->dimension);
  border.map.dimension--;
  if (!count_free(map, map->dimension, UINT64_MAX, &border.map.size)) return NULL;
  return border.map.size == 0 ? explicit_new(border.map.dimension) : map_copy(&border.map);
}

static bool list_free_darts(const Border *border, Dart dart, Orbit *darts) {
  if (dart != NO_DART) {
    return (border_has(&border->map, dart) ||
            FAIL("dart %" PRIu64 " is not %d-free", dart, border->i)) &&
           orbit_add(darts, &border->map, cell_involutions(&border->map, border->i), dart);
  }
  FOR_EACH_DART (free, &border->map) {
    if (!orbit_add_dart(darts, free) || !task_continues()) return false;
  }
  return true;
}

bool plan_closure(Edit *edit, int i, Dart dart) {
  const Border border = border_of(edit->map, i);
  Orbit free = {0};
  IndexMap partners = {0};
  bool ok = list_free_darts(&border, dart, &free) && edit_add_darts(edit, free.darts.count) &&
            index_map_reserve(&partners, free.darts.count);
  for (size_t k = 0; ok && k < free.darts.count; k++) {
    *index_map_slot(&partners, free.darts.items[k]) = edit->added.items[k];
  }
  for (size_t k = 0; ok && k < free.darts.count; k++) {
    const Dart old = free.darts.items[k];
    for (int j = 0; ok && j <= edit->map->dimension; j++) {
      const Dart image = j == i ? old : index_map_get(&partners, border_alpha(&border.map, j, old));
      ok = edit_link(edit, j, edit->added.items[k], image);
    }
  }
  orbit_free(&free);
  index_map_free(&partners);
  return ok;
}
