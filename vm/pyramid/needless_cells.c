#include "pyramid/needless_cells.h"

#include "base/task.h"
#include "base/union_find.h"
#include "gmap/cell.h"
#include "gmap/remove.h"

// An orbit as a list and as bits. One after another uses the same memory.
typedef struct Marked {
  uint64_t *bits;
  IndexList darts;
} Marked;

typedef struct Search {
  Map *map;
  int i;
  uint32_t *sets;    // of darts: one for each (i+1)-cell
  uint64_t *judged;  // the darts of the cells that stay, as far as is known
  uint64_t *waiting; // of those, the darts of the cells that may go once a neighbour has gone
  IndexList again;   // a dart of each cell that waited, and has lost a neighbour
  Marked cell;       // the i-cell that is being judged
  Marked side;       // the orbit of alpha 0 to alpha i-1 on one side of the cell
  Marked part, around;
} Search;

static void unmark(Marked *orbit) {
  for (size_t k = 0; k < orbit->darts.count; k++) bits_clear(orbit->bits, orbit->darts.items[k]);
  orbit->darts.count = 0;
}

static bool add(Marked *orbit, Dart dart) {
  if (bits_get(orbit->bits, dart)) return true;
  bits_set(orbit->bits, dart);
  return VECTOR_PUSH(&orbit->darts, dart);
}

// Adds the orbit of `dart` to the darts that are marked already.
static bool add_orbit(const Map *map, Marked *orbit, Involutions involutions, Dart dart) {
  size_t next = orbit->darts.count;
  if (!add(orbit, dart)) return false;
  for (; next < orbit->darts.count; next++) {
    FOR_EACH_BIT (rest, involutions) {
      if (!add(orbit, map_alpha(map, (int)word_lowest(rest), orbit->darts.items[next])))
        return false;
    }
  }
  return true;
}

static bool mark(const Search *search, Marked *orbit, Involutions involutions, Dart dart) {
  unmark(orbit);
  return add_orbit(search->map, orbit, involutions, dart);
}

// Whether the cell folds onto itself at this dart, as a dangling edge does at its tip.
static bool folds(const Search *search, Dart dart) {
  return map_alpha(search->map, search->i, dart) == map_alpha(search->map, search->i + 1, dart);
}

// Tells whether the cell touches itself, on the side of `dart`, anywhere but along a fold. Each
// j-cell of its border must then come to the cell once, or twice if the cell folds there.
static bool touches_itself(Search *search, Dart dart, bool *touches) {
  *touches = false;
  if (search->i <= 0) return true;
  const Involutions lower = involutions_between(0, search->i - 1);
  bool ok = mark(search, &search->side, lower, dart);
  for (int j = 0; ok && !*touches && j < search->i; j++) {
    unmark(&search->part);
    for (size_t k = 0; ok && !*touches && k < search->side.darts.count; k++) {
      const Dart start = search->side.darts.items[k];
      const size_t first = search->part.darts.count;
      if (bits_get(search->part.bits, start)) continue;
      ok = add_orbit(search->map, &search->part, lower & ~(1U << j), start) &&
           mark(search, &search->around, (lower | 1U << search->i) & ~(1U << j), start);
      bool folded = false;
      for (size_t at = first; at < search->part.darts.count; at++)
        folded |= folds(search, search->part.darts.items[at]);
      size_t met = 0;
      for (size_t at = 0; at < search->around.darts.count; at++)
        met += bits_get(search->cell.bits, search->around.darts.items[at]);
      *touches = met != (search->part.darts.count - first) << folded;
    }
  }
  return ok;
}

// Counts the connected parts of the cell's border, each of which folds throughout or nowhere.
static bool count_border_parts(Search *search, Dart dart, size_t *parts) {
  Marked *met = &search->part;
  bool ok = mark(search, &search->side, involutions_between(0, search->i - 1), dart);
  unmark(met);
  *parts = 0;
  for (size_t k = 0, next = 0; ok && k < search->side.darts.count; k++) {
    *parts += !bits_get(met->bits, search->side.darts.items[k]);
    ok = add(met, search->side.darts.items[k]);
    for (; ok && next < met->darts.count; next++) {
      const Dart from = met->darts.items[next];
      for (int j = 0; ok && j < search->i; j++) {
        const Dart to = map_alpha(search->map, j, from);
        ok = folds(search, to) != folds(search, from) || add(met, to);
      }
    }
  }
  return ok;
}

// Whether the marked cell meets the preconditions of a kernel.
static bool is_removable(Search *search, Dart dart, bool *removable) {
  const Map *map = search->map;
  const int i = search->i;
  const IndexList *darts = &search->cell.darts;
  *removable = false;
  if (i + 2 <= map->dimension && !darts_commute(map, i + 1, i + 2, darts)) return true;
  if (!mark(search, &search->side, cell_involutions(map, i) & ~(2U << i), dart)) return false;
  *removable = search->side.darts.count < darts->count;
  return true;
}

static bool is_whole_component(const Search *search) {
  for (size_t k = 0; k < search->cell.darts.count; k++) {
    const Dart neighbour = map_alpha(search->map, search->i, search->cell.darts.items[k]);
    if (!bits_get(search->cell.bits, neighbour)) return false;
  }
  return true;
}

// For a removable cell.
static bool is_needless(Search *search, Dart dart, bool *needless) {
  const Dart across = map_alpha(search->map, search->i + 1, dart);
  const bool joins =
      sets_find(search->sets, (uint32_t)dart) != sets_find(search->sets, (uint32_t)across);
  size_t parts = 2;
  bool touches = true;
  *needless = false;
  if (is_whole_component(search)) return true;
  if (!joins && !count_border_parts(search, dart, &parts)) return false;
  if (parts != 2) return true;
  if (!touches_itself(search, dart, &touches)) return false;
  // A cell that joins needs one side that does not touch itself, and a dangling cell needs both.
  if (touches == joins && !touches_itself(search, across, &touches)) return false;
  *needless = !touches;
  return true;
}

// Puts the waiting neighbours of the marked cell on the list of cells to judge again.
static bool wake_neighbours(Search *search) {
  const Involutions within = cell_involutions(search->map, search->i);
  for (size_t k = 0; k < search->cell.darts.count; k++) {
    const Dart neighbour = map_alpha(search->map, search->i, search->cell.darts.items[k]);
    if (!bits_get(search->waiting, neighbour)) continue;
    if (!mark(search, &search->part, within, neighbour) || !VECTOR_PUSH(&search->again, neighbour))
      return false;
    for (size_t at = 0; at < search->part.darts.count; at++)
      bits_clear(search->waiting, search->part.darts.items[at]);
  }
  return true;
}

// Whether the edge of `dart` closes on itself, and is all the border of the face on each side.
static bool halves_sphere(const Map *map, Dart dart) {
  const Dart far = map_alpha(map, 0, dart);
  const Dart across = map_alpha(map, 2, dart);
  return far != dart && across != dart && across != far && map_alpha(map, 1, dart) == far &&
         map_alpha(map, 1, across) == map_alpha(map, 0, across);
}

// Makes the two halves one face, by exchanging alpha 0 and alpha 2 on the marked edge.
static void turn_sphere(const Search *search) {
  Map *map = search->map;
  for (size_t k = 0; k < search->cell.darts.count; k++) {
    uint32_t *links = map->links + search->cell.darts.items[k] * map->stride;
    const uint32_t far = links[0];
    links[0] = links[2];
    links[2] = far;
  }
  map_changed(map, 0);
}

// Removes the cell of `dart` if it is needless.
static bool judge(Search *search, Dart dart) {
  Map *map = search->map;
  bool removable = false;
  bool needless = false;
  if (!task_continues() || !mark(search, &search->cell, cell_involutions(map, search->i), dart) ||
      !is_removable(search, dart, &removable) ||
      (removable && !is_needless(search, dart, &needless)))
    return false;
  if (needless) {
    sets_unite(search->sets, (uint32_t)dart, (uint32_t)map_alpha(map, search->i + 1, dart));
    return wake_neighbours(search) && map_reduce_cell(map, REMOVAL, search->i, dart);
  }
  if (removable && search->i == 1 && halves_sphere(map, dart) &&
      sets_unite(search->sets, (uint32_t)dart, (uint32_t)map_alpha(map, 2, dart)))
    turn_sphere(search);
  for (size_t k = 0; k < search->cell.darts.count; k++) {
    bits_set(search->judged, search->cell.darts.items[k]);
    if (removable) bits_set(search->waiting, search->cell.darts.items[k]);
  }
  return true;
}

static bool judge_all(Search *search, const uint64_t *only) {
  const Map *map = search->map;
  FOR_EACH_DART (dart, map) {
    FOR_EACH_BIT (rest, cell_involutions(map, search->i + 1)) {
      const Dart image = map_alpha(map, (int)word_lowest(rest), dart);
      if (image < dart) sets_unite(search->sets, (uint32_t)image, (uint32_t)dart);
    }
    if (dart % 4096 == 0 && !task_continues()) return false;
  }
  FOR_EACH_DART (dart, map) {
    if (bits_get(search->judged, dart) || (only != NULL && !bits_get(only, dart))) continue;
    if (!judge(search, dart)) return false;
  }
  for (size_t k = 0; k < search->again.count; k++) {
    if (!judge(search, search->again.items[k])) return false;
  }
  return true;
}

bool remove_needless_cells(Map *map, int i, const uint64_t *only) {
  Search search = {.map = map,
                   .i = i,
                   .sets = sets_new(map->limit),
                   .judged = bits_new(map->limit),
                   .waiting = bits_new(map->limit)};
  Marked *const orbits[] = {&search.cell, &search.side, &search.part, &search.around};
  enum { ORBITS = 4 };
  bool ok = search.sets != NULL && search.judged != NULL && search.waiting != NULL;
  for (size_t k = 0; ok && k < ORBITS; k++) {
    orbits[k]->bits = bits_new(map->limit);
    ok = orbits[k]->bits != NULL;
  }
  ok = ok && judge_all(&search, only);
  for (size_t k = 0; k < ORBITS; k++) {
    memory_free(orbits[k]->bits);
    VECTOR_FREE(&orbits[k]->darts);
  }
  memory_free(search.sets);
  memory_free(search.judged);
  memory_free(search.waiting);
  VECTOR_FREE(&search.again);
  return ok;
}
