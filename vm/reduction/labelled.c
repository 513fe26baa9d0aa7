#include "reduction/labelled.h"

#include "base/error.h"
#include "base/task.h"
#include "gmap/cell.h"
#include "gmap/explicit.h"
#include "reduction/merging.h"

// The removal of the i-cells from an explicit map. All arrays are by dart.
typedef struct Step {
  Map *map;
  int i;
  Involutions below;     // alpha 0 to alpha i-1
  const uint32_t *given; // the place of the dart's n-cell in `labels`
  const uint64_t *labels;
  const uint64_t *folded;               // see find_folds
  uint32_t *cells;                      // the number of its (i+1)-cell
  uint32_t *corners[MAP_MAX_DIMENSION]; // [j]: the number of its corner of dimension j
  uint32_t *places[MAP_MAX_DIMENSION];  // [j]: the place of its j-cell in a candidate's shape
  uint64_t *marks[MAP_MAX_DIMENSION];   // [j]: whether it has that place
  uint64_t *in_sheet;                   // whether its sheet is described
  IndexList firsts;                     // by candidate: a dart on its first side
  IndexList sheet, darts;               // room for walks
  Merging merging;
} Step;

// Gives each dart the number of its orbit, counting on from `count`.
static uint32_t *number_orbits(const Map *map, Involutions involutions, uint64_t *count) {
  uint32_t *numbers = memory_new(map->limit, sizeof *numbers);
  if (numbers == NULL) return NULL;
  Sweep orbits = sweep_start(map, involutions, true);
  for (; sweep_next(&orbits); ++*count) {
    for (size_t k = 0; k < orbits.darts.count; k++)
      numbers[orbits.darts.items[k]] = (uint32_t)*count;
  }
  if (sweep_end(&orbits)) return numbers;
  memory_free(numbers);
  return NULL;
}

// Adds the cells in the boundary of `step->sheet`, an orbit of alpha 0 to alpha i-1, to a shape.
// `others` gets their corners on the second side. The first sheet also gives the incidences.
static bool describe_sheet(Step *step, CandidateShape *shape, IndexList *others) {
  Merging *merging = &step->merging;
  const bool first = shape->corner_count == 0;
  for (int j = 0; j < step->i; j++) {
    for (size_t k = 0; k < step->sheet.count; k++) {
      const Dart dart = step->sheet.items[k];
      if (bits_get(step->marks[j], dart)) continue;
      if (!orbit_mark(step->map, step->below & ~(1U << j), dart, step->marks[j], &step->darts) ||
          !VECTOR_PUSH(&merging->dimensions, (uint8_t)j) ||
          !VECTOR_PUSH(&merging->corners, step->corners[j][dart]) ||
          !VECTOR_PUSH(others, step->corners[j][map_alpha(step->map, step->i + 1, dart)]))
        return false;
      for (size_t m = 0; first && m < step->darts.count; m++) {
        const Dart member = step->darts.items[m];
        step->places[j][member] = shape->corner_count;
        if (j > 0 && !VECTOR_PUSH(&merging->incidences,
                                  (Incidence){step->places[j - 1][member], shape->corner_count}))
          return false;
      }
      shape->corner_count++;
    }
  }
  if (first) shape->cell_count = shape->corner_count;
  shape->incidence_count = (uint32_t)merging->incidences.count - shape->first_incidence;
  return true;
}

// `side` has the darts on one side of the i-cell.
static bool add_candidate(Step *step, const IndexList *side, IndexList *others) {
  Merging *merging = &step->merging;
  const Dart dart = side->items[0];
  const uint32_t first_corner = (uint32_t)merging->corners.count;
  CandidateShape shape = {.first_dimension = (uint32_t)merging->dimensions.count,
                          .first_incidence = (uint32_t)merging->incidences.count};
  others->count = 0;
  for (size_t k = 0; k < side->count; k++) {
    if (bits_get(step->in_sheet, side->items[k])) continue;
    if (!orbit_mark(step->map, step->below, side->items[k], step->in_sheet, &step->sheet) ||
        !describe_sheet(step, &shape, others))
      return false;
  }
  for (size_t k = 0; k < others->count; k++) {
    if (!VECTOR_PUSH(&merging->corners, (uint32_t)others->items[k])) return false;
  }
  const Candidate candidate = {
      {step->cells[dart], step->cells[map_alpha(step->map, step->i + 1, dart)]},
      {first_corner, first_corner + shape.corner_count},
      (uint32_t)merging->shapes.count};
  return VECTOR_PUSH(&merging->shapes, shape) && VECTOR_PUSH(&merging->candidates, candidate) &&
         VECTOR_PUSH(&step->firsts, dart);
}

// A bit for each (i+1)-cell whose boundary has a gap or a fold. Removing a facet of such a cell
// could cut the map in two.
static uint64_t *find_faulty_cells(const Step *step) {
  uint64_t *faulty = bits_new(step->merging.cell_count);
  if (faulty == NULL) return NULL;
  FOR_EACH_DART (dart, step->map) {
    if (bits_get(step->folded, dart)) bits_set(faulty, step->cells[dart]);
    for (int j = 0; j <= step->i; j++) {
      if (map_alpha(step->map, j, dart) == dart) bits_set(faulty, step->cells[dart]);
    }
  }
  return faulty;
}

static bool list_candidates(Step *step) {
  const Map *map = step->map;
  const int turn = step->i + 1;
  IndexList others = {0};
  Sweep sides = sweep_start(map, cell_involutions(map, step->i) & ~(1U << turn), true);
  uint64_t *faulty = find_faulty_cells(step);
  bool ok = faulty != NULL;
  while (ok && sweep_next(&sides)) {
    const Dart dart = sides.least;
    const Dart beyond = map_alpha(map, turn, dart);
    // A cell with only one side stays, and one with two is met at the first of them.
    if (bits_get(sides.seen, beyond)) continue;
    if (bits_get(faulty, step->cells[dart]) || bits_get(faulty, step->cells[beyond])) continue;
    const bool removable =
        turn == map->dimension
            ? step->labels[step->given[dart]] == step->labels[step->given[beyond]]
            : darts_commute(map, turn, turn + 1, &sides.darts);
    ok = (!removable || add_candidate(step, &sides.darts, &others)) && task_continues();
  }
  VECTOR_FREE(&others);
  memory_free(faulty);
  return sweep_end(&sides) && ok;
}

// For i = 1.
static bool find_costly_edges(Step *step) {
  const Map *map = step->map;
  uint64_t count = 0;
  uint32_t *vertices = number_orbits(map, cell_involutions(map, 0), &count);
  uint32_t *degrees = memory_zeroed(count + 1, sizeof *degrees); // in edges that are no candidates
  uint64_t *seen = bits_new(map->limit);
  step->merging.costly = bits_new(step->firsts.count);
  bool ok = vertices != NULL && degrees != NULL && seen != NULL && step->merging.costly != NULL;
  for (size_t k = 0; ok && k < step->firsts.count; k++)
    ok = orbit_mark(map, cell_involutions(map, 1), step->firsts.items[k], seen, &step->darts);
  for (Dart dart = NO_DART; ok && (dart = map_next_unmarked(map, dart, seen)) != NO_DART;) {
    degrees[vertices[dart]]++;
    ok = orbit_mark(map, involutions_between(2, map->dimension), dart, seen, &step->darts);
  }
  for (size_t k = 0; ok && k < step->firsts.count; k++) {
    const Dart dart = step->firsts.items[k];
    if (degrees[vertices[dart]] == 2 || degrees[vertices[map_alpha(map, 0, dart)]] == 2)
      bits_set(step->merging.costly, k);
  }
  memory_free(vertices);
  memory_free(degrees);
  memory_free(seen);
  return ok;
}

static bool remove_candidates(Step *step, const uint64_t *chosen) {
  Map *map = step->map;
  const int i = step->i;
  uint64_t *removed = bits_new(map->limit);
  bool ok = removed != NULL;
  for (size_t k = 0; ok && k < step->firsts.count; k++) {
    ok = !bits_get(chosen, k) ||
         orbit_mark(map, cell_involutions(map, i), step->firsts.items[k], removed, &step->darts);
  }
  for (Dart dart = NO_DART; ok && (dart = map_next_unmarked(map, dart, removed)) != NO_DART;) {
    Dart image = map_alpha(map, i, dart);
    while (bits_get(removed, image)) image = map_alpha(map, i, map_alpha(map, i + 1, image));
    map_link(map, i, dart, image);
  }
  if (ok) explicit_delete_all(map, removed);
  map_changed(map, 0);
  memory_free(removed);
  return ok;
}

static bool reduce(Step step) {
  const Map *map = step.map;
  const int i = step.merging.i = step.i;
  step.below = (1U << i) - 1;
  step.cells = number_orbits(map, cell_involutions(map, i + 1), &step.merging.cell_count);
  step.in_sheet = bits_new(map->limit);
  bool ok = step.cells != NULL && step.in_sheet != NULL;
  for (int j = 0; ok && j < i; j++) {
    step.corners[j] =
        number_orbits(map, involutions_between(0, i) & ~(1U << j), &step.merging.corner_count);
    step.places[j] = memory_new(map->limit, sizeof(uint32_t));
    step.marks[j] = bits_new(map->limit);
    ok = step.corners[j] != NULL && step.places[j] != NULL && step.marks[j] != NULL;
  }
  ok = ok && list_candidates(&step) && (i != 1 || find_costly_edges(&step));
  for (int j = 0; j < i; j++) {
    memory_free(step.corners[j]);
    memory_free(step.places[j]);
    memory_free(step.marks[j]);
  }
  memory_free(step.cells);
  memory_free(step.in_sheet);
  uint64_t *chosen = ok ? merging_choose(&step.merging) : NULL;
  merging_free(&step.merging);
  ok = chosen != NULL && remove_candidates(&step, chosen);
  memory_free(chosen);
  VECTOR_FREE(&step.firsts);
  VECTOR_FREE(&step.sheet);
  VECTOR_FREE(&step.darts);
  return ok;
}

// Gives each dart the place in `cells` of a dart of its n-cell.
static uint32_t *place_darts(const Map *map, const IndexList *cells) {
  uint32_t *places = memory_new(map->limit, sizeof *places);
  uint64_t *marks = bits_new(map->limit);
  IndexList darts = {0};
  uint64_t placed = 0;
  bool ok = places != NULL && marks != NULL;
  for (size_t k = 0; ok && k < cells->count; k++) {
    if (bits_get(marks, cells->items[k])) continue;
    ok = orbit_mark(map, cell_involutions(map, map->dimension), cells->items[k], marks, &darts);
    for (size_t m = 0; ok && m < darts.count; m++, placed++) places[darts.items[m]] = (uint32_t)k;
  }
  ok = ok && (placed == map->size || FAIL("the map was edited while its labels were read"));
  memory_free(marks);
  VECTOR_FREE(&darts);
  if (ok) return places;
  memory_free(places);
  return NULL;
}

// A bit for each dart of a folded cell, which the higher involutions sew to itself. The darts of
// any other j-cell are a product of two orbits: that of the involutions below j, and that of those
// above j.
static uint64_t *find_folds(const Map *map) {
  uint64_t *folded = bits_new(map->limit);
  bool ok = folded != NULL;
  for (int j = 1; ok && j < map->dimension; j++) {
    Sweep cells = sweep_start(map, cell_involutions(map, j), true);
    while (ok && sweep_next(&cells)) {
      Orbit below = {0};
      Orbit above = {0};
      ok = orbit_find(&below, map, (1U << j) - 1, cells.least) &&
           orbit_find(&above, map, involutions_between(j + 1, map->dimension), cells.least);
      const bool product = below.darts.count * above.darts.count == cells.size;
      for (size_t k = 0; !product && k < cells.darts.count; k++)
        bits_set(folded, cells.darts.items[k]);
      orbit_free(&below);
      orbit_free(&above);
    }
    ok = sweep_end(&cells) && ok;
  }
  if (ok) return folded;
  memory_free(folded);
  return NULL;
}

// `copy` numbered the darts of `map` in order, and has since lost some.
static bool list_origins(const Map *map, const Map *copy, IndexList *origins) {
  Dart copied = NO_DART;
  FOR_EACH_DART (dart, map) {
    if (map_has(copy, ++copied) && !VECTOR_PUSH(origins, dart)) return false;
  }
  return true;
}

Map *labelled_map_reduce(const Map *map, const IndexList *cells, const uint64_t *labels,
                         IndexList *origins) {
  IndexList copied = {0};
  bool ok = index_list_append(&copied, cells);
  for (size_t k = 0; ok && k < cells->count; k++)
    ok = map_has(map, cells->items[k]) || FAIL("the map was edited while its labels were read");
  Map *copy = ok ? map_copy_following(map, &copied) : NULL;
  uint32_t *given = copy != NULL ? place_darts(copy, &copied) : NULL;
  uint64_t *folded = given != NULL ? find_folds(copy) : NULL;
  ok = folded != NULL;
  // A cell that touches itself may become removable once its lower cells are reduced.
  for (uint64_t size = UINT64_MAX; ok && copy->size < size;) {
    size = copy->size;
    for (int i = copy->dimension; ok && i-- > 0;)
      ok = reduce((Step){.map = copy, .i = i, .given = given, .labels = labels, .folded = folded});
  }
  Map *reduced = ok && list_origins(map, copy, origins) ? map_copy(copy) : NULL;
  VECTOR_FREE(&copied);
  memory_free(given);
  memory_free(folded);
  map_release(copy);
  return reduced;
}
