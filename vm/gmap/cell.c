#include "gmap/cell.h"

#include "base/bits.h"
#include "base/random.h"
#include "base/task.h"

// To find a cell's least dart takes a walk over the whole cell. After such a walk over a large
// cell, about one dart in 32, chosen by a hash, is stored in `map->landmarks` with the result. A
// later walk in that cell meets such a landmark after a few steps, and stops there.
enum { LANDMARK_SPACING = 32, LARGE_CELL = 256 };

static bool is_landmark(Dart dart) {
  return random_mix(dart) % LANDMARK_SPACING == 0;
}

static uint64_t landmark_key(int i, Dart dart) {
  return dart * (MAP_MAX_DIMENSION + 2) + (uint64_t)i;
}

// Walks the cell until a landmark gives `least`, or to its end.
static bool walk_to_landmark(const Map *map, int i, Dart dart, Orbit *cell, Dart *least) {
  if (!orbit_add_dart(cell, dart)) return false;
  for (size_t next = 0; next < cell->darts.count; next++) {
    const Dart from = cell->darts.items[next];
    if (is_landmark(from)) *least = index_map_get(&map->landmarks, landmark_key(i, from));
    if (*least != NO_DART) return true;
    FOR_EACH_BIT (rest, cell_involutions(map, i)) {
      if (!orbit_add_dart(cell, map_alpha(map, (int)word_lowest(rest), from))) return false;
    }
    if (next > LARGE_CELL && !task_continues()) return false;
  }
  return true;
}

// The same, and lists the darts that the walk has found.
static bool list_to_landmark(const Map *map, int i, Dart dart, IndexList *darts, Dart *least) {
  Orbit cell;
  orbit_start(&cell, *darts);
  const bool ok = walk_to_landmark(map, i, dart, &cell, least);
  *darts = cell.darts;
  index_set_free(&cell.members);
  return ok;
}

static bool place_landmarks(Map *map, int i, const IndexList *darts, Dart least) {
  for (size_t k = 0; k < darts->count; k++) {
    if (!is_landmark(darts->items[k])) continue;
    uint64_t *cell = index_map_slot(&map->landmarks, landmark_key(i, darts->items[k]));
    if (cell == NULL) return false;
    *cell = least;
  }
  return true;
}

bool cell_identify(Map *map, int i, Dart dart, Dart *least) {
  IndexList *darts = &map->spare_darts;
  *least = NO_DART;
  bool ok = map->landmarks.count == 0 ? orbit_list(darts, map, cell_involutions(map, i), dart)
                                      : list_to_landmark(map, i, dart, darts, least);
  if (ok && *least == NO_DART) {
    *least = index_list_least(darts);
    ok = darts->count < LARGE_CELL || place_landmarks(map, i, darts, *least);
  }
  map_clear_spare_darts(map);
  return ok;
}

// Lists one dart of each orbit of `within` that the i-cell of `dart` splits into.
static bool split_cell(const Map *map, int i, Dart dart, Involutions within, IndexList *parts) {
  Orbit cell = {0};
  Orbit covered = {0};
  bool ok = orbit_find(&cell, map, cell_involutions(map, i), dart);
  for (size_t k = 0; ok && k < cell.darts.count; k++) {
    const Dart part = cell.darts.items[k];
    if (orbit_has(&covered, part)) continue;
    covered.darts.count = 0;
    ok = VECTOR_PUSH(parts, part) && orbit_add(&covered, map, within, part);
  }
  orbit_free(&cell);
  orbit_free(&covered);
  return ok;
}

static bool incidences(const Map *map, int i, Dart dart, int j, IndexList *darts) {
  return split_cell(map, i, dart, cell_involutions(map, i) & cell_involutions(map, j), darts);
}

bool cell_add_incident(Map *map, int i, Dart dart, int j, IndexList *cells) {
  size_t next = cells->count;
  if (!incidences(map, i, dart, j, cells)) return false;
  for (; next < cells->count; next++) {
    if (!cell_identify(map, j, cells->items[next], &cells->items[next])) return false;
  }
  return true;
}

bool cell_incident(Map *map, int i, Dart dart, int j, IndexList *cells) {
  if (!cell_add_incident(map, i, dart, j, cells)) return false;
  index_list_sort_unique(cells);
  return true;
}

bool cell_adjacent(Map *map, int i, Dart dart, IndexList *cells) {
  const int between = i == 0 ? 1 : i - 1;
  IndexList shared = {0};
  Dart self = NO_DART;
  bool ok = cell_identify(map, i, dart, &self) && cell_incident(map, i, dart, between, &shared);
  for (size_t k = 0; ok && k < shared.count; k++) {
    ok = cell_add_incident(map, between, shared.items[k], i, cells);
  }
  VECTOR_FREE(&shared);
  if (!ok) return false;
  size_t kept = 0;
  for (size_t k = 0; k < cells->count; k++) {
    if (cells->items[k] != self) cells->items[kept++] = cells->items[k];
  }
  cells->count = kept;
  index_list_sort_unique(cells);
  return true;
}

bool cell_degree(Map *map, int i, Dart dart, uint64_t *degree) {
  IndexList cells = {0};
  const bool ok = i >= map->dimension || cell_incident(map, i, dart, i + 1, &cells);
  *degree = cells.count;
  VECTOR_FREE(&cells);
  return ok;
}

bool cell_incidences(const Map *map, int i, Dart dart, int j, uint64_t *count) {
  IndexList darts = {0};
  const bool ok = j < 0 || j > map->dimension || incidences(map, i, dart, j, &darts);
  *count = darts.count;
  VECTOR_FREE(&darts);
  return ok;
}

bool cell_local_degree(const Map *map, int i, Dart dart, uint64_t *degree) {
  return cell_incidences(map, i, dart, i + 1, degree);
}

bool darts_commute(const Map *map, int j, int k, const IndexList *darts) {
  for (size_t at = 0; at < darts->count; at++) {
    const Dart dart = darts->items[at];
    if (map_alpha(map, j, map_alpha(map, k, dart)) != map_alpha(map, k, map_alpha(map, j, dart))) {
      return false;
    }
  }
  return true;
}
