#include "gmap/single_cell.h"

#include "base/bits.h"
#include "base/task.h"
#include "gmap/explicit.h"

typedef struct OrbitCopy {
  Map *map;
  IndexList darts;  // of the whole map, in the order of their copies
  IndexMap numbers; // from a dart of the whole map to its copy
} OrbitCopy;

// The copy of a dart, which is made at the first call. NO_DART on failure.
static Dart copy_of(OrbitCopy *copy, Dart dart) {
  uint64_t *number = index_map_slot(&copy->numbers, dart);
  if (number == NULL) return NO_DART;
  if (*number == NO_DART && explicit_reserve(copy->map, 1) && VECTOR_PUSH(&copy->darts, dart)) {
    *number = explicit_add(copy->map);
  }
  return *number;
}

Map *map_copy_orbit(const Map *map, int dimension, Dart dart) {
  OrbitCopy copy = {.map = explicit_new(dimension)};
  bool ok = copy.map != NULL && copy_of(&copy, dart) != NO_DART;
  for (size_t k = 0; ok && k < copy.darts.count; k++) {
    for (int i = 0; ok && i <= dimension; i++) {
      if (map_alpha(copy.map, i, k + 1) != k + 1) continue;
      const Dart image = copy_of(&copy, map_alpha(map, i, copy.darts.items[k]));
      ok = image != NO_DART && task_continues();
      if (ok) map_link(copy.map, i, k + 1, image);
    }
  }
  VECTOR_FREE(&copy.darts);
  index_map_free(&copy.numbers);
  if (ok) return copy.map;
  map_release(copy.map);
  return NULL;
}

enum { PLUS = 1, MINUS = 2 };

static bool spread_signs(const Map *map, int i, IndexList *darts, IndexMap *signs,
                         bool *orientable) {
  for (size_t k = 0; k < darts->count && *orientable; k++) {
    const Dart dart = darts->items[k];
    const uint64_t sign = index_map_get(signs, dart);
    FOR_EACH_BIT (rest, cell_involutions(map, i)) {
      const int j = (int)word_lowest(rest);
      const Dart image = map_alpha(map, j, dart);
      if (image == dart) continue;
      const uint64_t wanted = j < i ? PLUS + MINUS - sign : sign;
      uint64_t *slot = index_map_slot(signs, image);
      if (slot == NULL || (*slot == 0 && !VECTOR_PUSH(darts, image))) return false;
      if (*slot == 0) *slot = wanted;
      if (*slot != wanted) *orientable = false;
    }
    if (!task_continues()) return false;
  }
  return true;
}

bool cell_orientable(const Map *map, int i, Dart dart, bool *orientable) {
  IndexList darts = {0};
  IndexMap signs = {0};
  uint64_t *first = index_map_slot(&signs, dart);
  if (first != NULL) *first = PLUS;
  *orientable = true;
  const bool ok = first != NULL && VECTOR_PUSH(&darts, dart) &&
                  spread_signs(map, i, &darts, &signs, orientable);
  VECTOR_FREE(&darts);
  index_map_free(&signs);
  return ok;
}
