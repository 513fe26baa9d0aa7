#include "reduction/version_1.h"

#include "base/task.h"
#include "gmap/cell.h"

// The removal of the i-cells of a map whose higher cells are done, and whose (i+1)-cells are still
// those of the grid.
typedef struct Stage {
  GridMap *map;
  int i;
  uint64_t *removed; // in force only once the trees are grown
  uint64_t *reached, *tested;
  IndexList pending;
  bool pruned;
} Stage;

static const Map *stage_map(const Stage *stage) {
  return &stage->map->image.map;
}

// Whether the i-cell of the dart passes the paper's test, and lies between two sides. `cell` gets
// its darts.
static bool test_cell(const Stage *stage, Dart dart, Orbit *cell, bool *removable) {
  const Map *map = stage_map(stage);
  const int turn = stage->i + 1;
  if (!orbit_add(cell, map, cell_involutions(map, stage->i) & ~(1U << turn), dart)) return false;
  const Dart beyond = map_alpha(map, turn, dart);
  *removable = !orbit_has(cell, beyond) && darts_commute(map, turn, turn + 1, &cell->darts);
  return !*removable ||
         orbit_add(cell, map, cell_involutions(map, stage->i) & ~(1U << turn), beyond);
}

static void set_removed(const Stage *stage, const Orbit *cell, bool removed) {
  for (size_t k = 0; k < cell->darts.count; k++)
    (removed ? bits_set : bits_clear)(stage->removed, cell->darts.items[k]);
}

// Grows a tree of (i+1)-cells from one, so that their union stays a ball.
static bool grow_tree(Stage *stage, Dart root) {
  const Map *map = stage_map(stage);
  const int turn = stage->i + 1;
  IndexList darts = {0};
  stage->pending.count = 0;
  bool ok = orbit_mark(map, cell_involutions(map, turn), root, stage->reached, &stage->pending);
  while (ok && stage->pending.count > 0) {
    const Dart dart = stage->pending.items[--stage->pending.count];
    const Dart beyond = map_alpha(map, turn, dart);
    if (bits_get(stage->reached, beyond) || bits_get(stage->tested, dart)) continue;
    Orbit cell = {0};
    bool removable = false;
    ok = test_cell(stage, dart, &cell, &removable) && task_continues();
    for (size_t k = 0; k < cell.darts.count; k++) bits_set(stage->tested, cell.darts.items[k]);
    if (ok && removable) {
      set_removed(stage, &cell, true);
      ok = orbit_mark(map, cell_involutions(map, turn), beyond, stage->reached, &darts) &&
           index_list_append(&stage->pending, &darts);
    }
    orbit_free(&cell);
  }
  VECTOR_FREE(&darts);
  return ok;
}

// A cube collapses onto some of its facets exactly when, along some axis, one of the two opposite
// facets is among them and the other is not. The others are those that only the cube touches.
static bool collapses(const Stage *stage, const Orbit *cell) {
  const Lattice *lattice = image_map_lattice(&stage->map->image);
  const int place = lattice->dimension - stage->i;
  unsigned attached[2] = {0, 0};
  for (size_t k = 0; k < cell->darts.count; k++) {
    const Dart dart = cell->darts.items[k];
    if (map_alpha(stage_map(stage), stage->i, dart) ==
        map_alpha(stage_map(stage), stage->i + 1, dart))
      continue;
    const CubeDescription description =
        cube_describe(lattice->dimension, (uint32_t)(dart % lattice->cube_size));
    attached[description.up[place]] |= 1U << description.axis[place];
  }
  return attached[0] != attached[1];
}

// Whether what is left of a lower cell is still connected without `cell`.
static bool stays_whole(const Stage *stage, const Orbit *cell, int j, const IndexList *lower,
                        bool *whole) {
  size_t left = 0;
  Dart survivor = NO_DART;
  for (size_t k = 0; k < lower->count; k++) {
    if (orbit_has(cell, lower->items[k])) continue;
    survivor = lower->items[k];
    left++;
  }
  Orbit rest = {0};
  set_removed(stage, cell, true);
  const bool ok = left == 0 || orbit_add(&rest, stage_map(stage),
                                         cell_involutions(stage_map(stage), j), survivor);
  set_removed(stage, cell, false);
  *whole = rest.darts.count == left;
  orbit_free(&rest);
  return ok;
}

// A G-map cannot hold two parts that touch only in a low cell, so a collapse must leave none.
static bool pinches(const Stage *stage, const Orbit *cell, bool *pinched) {
  bool ok = true;
  bool whole = true;
  for (int j = 0; j < stage->i - 1; j++) {
    Orbit seen = {0};
    for (size_t k = 0; ok && whole && k < cell->darts.count; k++) {
      seen.darts.count = 0;
      ok = orbit_add(&seen, stage_map(stage), cell_involutions(stage_map(stage), j),
                     cell->darts.items[k]) &&
           (seen.darts.count == 0 || stays_whole(stage, cell, j, &seen.darts, &whole));
    }
    orbit_free(&seen);
  }
  *pinched = !whole;
  return ok;
}

// Queues the neighbours that the removal will leave alone at a facet.
static bool queue_neighbours(Stage *stage, const Orbit *cell) {
  const Map *map = stage_map(stage);
  const int i = stage->i;
  for (size_t k = 0; k < cell->darts.count; k++) {
    const Dart neighbour = map_alpha(map, i, cell->darts.items[k]);
    const Dart opposite = map_alpha(map, i, map_alpha(map, i + 1, cell->darts.items[k]));
    if (opposite == map_alpha(map, i + 1, neighbour) && !VECTOR_PUSH(&stage->pending, neighbour))
      return false;
  }
  return true;
}

// Removes the cell if it dangles, and then looks at its neighbours again.
static bool prune_from(Stage *stage, Dart first) {
  stage->pending.count = 0;
  bool ok = VECTOR_PUSH(&stage->pending, first);
  while (ok && stage->pending.count > 0) {
    const Dart dart = stage->pending.items[--stage->pending.count];
    if (bits_get(stage->removed, dart)) continue;
    Orbit cell = {0};
    bool removable = false;
    bool pinched = true;
    ok = test_cell(stage, dart, &cell, &removable) && task_continues() &&
         (!removable || !collapses(stage, &cell) || pinches(stage, &cell, &pinched));
    if (ok && !pinched) {
      ok = queue_neighbours(stage, &cell);
      set_removed(stage, &cell, true);
      stage->pruned = true;
    }
    orbit_free(&cell);
  }
  return ok;
}

bool version_1_reduce(GridMap *grid, int i) {
  Map *map = &grid->image.map;
  Stage stage = {.map = grid,
                 .i = i,
                 .removed = bits_new(map->limit),
                 .reached = bits_new(map->limit),
                 .tested = bits_new(map->limit)};
  bool ok = stage.removed != NULL && stage.reached != NULL && stage.tested != NULL;
  for (Dart dart = NO_DART;
       ok && (dart = map_next_unmarked(map, dart, stage.reached)) != NO_DART;) {
    ok = grow_tree(&stage, dart);
  }
  memory_free(stage.reached);
  memory_free(stage.tested);
  grid->removed[i] = stage.removed;
  // One removal may lift the pinch that held another back.
  for (bool again = i > 0; ok && again; again = i > 1 && stage.pruned) {
    stage.pruned = false;
    Sweep cells = sweep_start(map, cell_involutions(map, i), false);
    while (ok && sweep_next(&cells)) ok = prune_from(&stage, cells.least);
    ok = sweep_end(&cells) && ok;
  }
  VECTOR_FREE(&stage.pending);
  if (ok) map->size -= bits_count(stage.removed, bits_words(map->limit));
  return ok;
}
