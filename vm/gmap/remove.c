#include "gmap/remove.h"

#include "base/error.h"
#include "gmap/cell.h"

#include <inttypes.h>

bool refuse_reduction(Reducing how, int i, Dart cell) {
  return FAIL("%s %" PRIu64 " is not %s: alpha %d and alpha %d do not commute on its darts",
              cell_name(i), cell, how == REMOVAL ? "removable" : "contractible", i + how,
              i + 2 * how);
}

static bool check_reducible(const Map *map, Reducing how, int i, const IndexList *darts) {
  if (how == CONTRACTION && i == 0) return FAIL("a vertex cannot be contracted");
  const int far = i + 2 * how;
  return far < 0 || far > map->dimension || darts_commute(map, i + how, far, darts) ||
         refuse_reduction(how, i, index_list_least(darts));
}

COUNTS_BITS bool plan_reduction(Edit *edit, Reducing how, int i, Dart dart) {
  const Map *map = edit->map;
  Orbit cell = {.darts = edit->deleted}; // an empty list, which may have room
  bool ok = orbit_add(&cell, map, cell_involutions(map, i), dart) &&
            check_reducible(map, how, i, &cell.darts) &&
            VECTOR_RESERVE(&edit->links, cell.darts.count);
  for (size_t k = 0; ok && k < cell.darts.count; k++) {
    const Dart neighbour = map_alpha(map, i, cell.darts.items[k]);
    if (orbit_has(&cell, neighbour)) continue;
    Dart beyond = i + how > map->dimension ? neighbour : cell.darts.items[k];
    if (beyond != neighbour) {
      do {
        beyond = map_alpha(map, i, map_alpha(map, i + how, beyond));
      } while (orbit_has(&cell, beyond));
    }
    ok = beyond < neighbour || edit_link(edit, i, neighbour, beyond);
  }
  edit->deleted = cell.darts;
  edit->spared = 1U << i;
  index_set_free(&cell.members);
  return ok;
}
