#include "gmap/part.h"

#include "base/bits.h"
#include "base/task.h"
#include "gmap/explicit.h"

typedef struct Excerpt {
  Map *map;
  IndexList darts;  // of the whole map, in the order of their copies
  IndexMap numbers; // of those copies
} Excerpt;

// NO_DART on failure.
static Dart copy_of(Excerpt *part, Dart dart) {
  uint64_t *number = index_map_slot(&part->numbers, dart);
  if (number == NULL) return NO_DART;
  if (*number == NO_DART && explicit_reserve(part->map, 1) && VECTOR_PUSH(&part->darts, dart)) {
    *number = explicit_add(part->map);
  }
  return *number;
}

Map *map_part(const Map *map, int dimension, Dart dart) {
  Excerpt part = {.map = explicit_new(dimension)};
  bool ok = part.map != NULL && copy_of(&part, dart) != NO_DART;
  for (size_t k = 0; ok && k < part.darts.count; k++) {
    for (int i = 0; ok && i <= dimension; i++) {
      if (map_alpha(part.map, i, k + 1) != k + 1) continue;
      const Dart image = copy_of(&part, map_alpha(map, i, part.darts.items[k]));
      ok = image != NO_DART && task_continues();
      if (ok) map_link(part.map, i, k + 1, image);
    }
  }
  VECTOR_FREE(&part.darts);
  index_map_free(&part.numbers);
  if (ok) return part.map;
  map_release(part.map);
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
