#include "pyramid/level_changes.h"

#include "base/task.h"
#include "gmap/cell.h"
#include "pyramid/retrieve.h"

// For a dart of the level below.
static int fate_of(const ImageMap *level, Dart dart) {
  if (map_has(&level->map, dart)) return SURVIVES;
  return image_map_fate(level, image_map_origin(level->below, dart), &dart);
}

bool level_dropped_cells(const ImageMap *level, int i, IndexList *cells) {
  const Map *lower = &level->below->map;
  Sweep sweep = sweep_start(lower, cell_involutions(lower, i), false);
  bool ok = true;
  while (ok && sweep_next(&sweep))
    ok = fate_of(level, sweep.least) != i || VECTOR_PUSH(cells, sweep.least);
  return sweep_end(&sweep) && ok;
}

typedef struct Following {
  ImageMap *level;
  int i;
  uint64_t *seen;
  IndexList pending;           // darts of cells that were merged with those that have been followed
  IndexList darts, successors; // of the cell at hand
  IndexList *before, *after;
} Following;

// Lists the cell of `dart` with each cell that has its surviving darts; or with NO_DART, for none.
static bool follow_cell(Following *work, Dart dart) {
  ImageMap *level = work->level;
  const Map *lower = &level->below->map;
  const DescentStep step = image_step(level, level->below);
  work->successors.count = 0;
  bool ok = orbit_mark(lower, cell_involutions(lower, work->i), dart, work->seen, &work->darts);
  for (size_t k = 0; ok && k < work->darts.count; k++) {
    const Dart own = work->darts.items[k];
    const int fate = fate_of(level, own);
    Dart successor = NO_DART;
    if (fate == SURVIVES) {
      ok = cell_identify(&level->map, work->i, own, &successor) &&
           VECTOR_PUSH(&work->successors, successor);
    } else if (fate == work->i - level->how) {
      ok = VECTOR_PUSH(&work->pending, step_connect(&step, work->i, own));
    }
  }
  index_list_sort_unique(&work->successors);
  ok = ok && (work->successors.count > 0 || VECTOR_PUSH(&work->successors, NO_DART));
  for (size_t k = 0; ok && k < work->successors.count; k++) {
    ok = VECTOR_PUSH(work->before, index_list_least(&work->darts)) &&
         VECTOR_PUSH(work->after, work->successors.items[k]);
  }
  return ok && task_continues();
}

// Follows all the cells that were merged with the cell of `dart`. Those that have no dart left go
// where the others went.
static bool follow_merged(Following *work, Dart dart) {
  const size_t first = work->after->count;
  bool ok = VECTOR_PUSH(&work->pending, dart);
  while (ok && work->pending.count > 0) {
    const Dart next = work->pending.items[--work->pending.count];
    ok = bits_get(work->seen, next) || follow_cell(work, next);
  }
  Dart *after = work->after->items;
  Dart common = NO_DART;
  for (size_t k = first; ok && common == NO_DART && k < work->after->count; k++) common = after[k];
  if (common == NO_DART) work->before->count = work->after->count = first;
  for (size_t k = first; k < work->after->count; k++) {
    if (after[k] == NO_DART) after[k] = common;
  }
  return ok;
}

bool level_follow_cells(ImageMap *level, int i, const IndexList *cells, IndexList *before,
                        IndexList *after) {
  Following work = {
      .level = level, .i = i, .seen = bits_new(level->map.limit), .before = before, .after = after};
  bool ok = work.seen != NULL;
  for (size_t k = 0; ok && k < cells->count; k++) ok = follow_merged(&work, cells->items[k]);
  memory_free(work.seen);
  VECTOR_FREE(&work.pending);
  VECTOR_FREE(&work.darts);
  VECTOR_FREE(&work.successors);
  return ok;
}
