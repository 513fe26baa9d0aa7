#include "gmap/remove.h"

#include "base/error.h"
#include "gmap/cell.h"
#include "gmap/explicit.h"

#include <inttypes.h>

bool refuse_reduction(Reducing how, int i, Dart cell) {
  return FAIL("%s %" PRIu64 " is not %s: alpha %d and alpha %d do not commute on its darts",
              cell_name(i), cell, how == REMOVAL ? "removable" : "contractible", i + how,
              i + 2 * how);
}

// Whether every i-cell can go, for want of a second involution that would have to commute.
static bool is_always_reducible(const Map *map, Reducing how, int i) {
  return how == REMOVAL ? i + 2 > map->dimension : i == 1;
}

static bool check_reducible(const Map *map, Reducing how, int i, const IndexList *darts) {
  if (how == CONTRACTION && i == 0) return FAIL("a vertex cannot be contracted");
  return is_always_reducible(map, how, i) || darts_commute(map, i + how, i + 2 * how, darts) ||
         refuse_reduction(how, i, index_list_least(darts));
}

// Links the darts that alpha i leads to from the cell, to each other. The edit has room for that.
static inline void bypass_cell(Edit *edit, const Orbit *cell, Reducing how, int i) {
  const Map *map = edit->map;
  const bool turns = i + how <= map->dimension;
  Relink *restrict links = edit->links.items;
  size_t count = 0;
  for (size_t k = 0; k < cell->darts.count; k++) {
    const Dart dart = cell->darts.items[k];
    const Dart neighbour = map_alpha(map, i, dart);
    Dart beyond = turns ? map_alpha(map, i, map_alpha(map, i + how, dart)) : neighbour;
    if (orbit_has(cell, neighbour)) continue;
    while (orbit_has(cell, beyond)) beyond = map_alpha(map, i, map_alpha(map, i + how, beyond));
    links[count] = (Relink){neighbour, beyond, i};
    count += beyond >= neighbour;
  }
  edit->links.count = count;
}

COUNTS_BITS bool plan_reduction(Edit *edit, Reducing how, int i, Dart dart) {
  const Map *map = edit->map;
  if (edit->trial && is_always_reducible(map, how, i)) return true;
  Orbit cell;
  orbit_start(&cell, edit->deleted);
  bool ok = orbit_find(&cell, map, cell_involutions(map, i), dart) &&
            check_reducible(map, how, i, &cell.darts) &&
            VECTOR_RESERVE(&edit->links, cell.darts.count);
  if (ok && !edit->trial) bypass_cell(edit, &cell, how, i);
  edit->deleted = cell.darts;
  edit->spared = 1U << i;
  if (cell.members.words.slots != NULL) index_set_free(&cell.members);
  return ok;
}

// Alpha i and alpha `turn` chain the darts together. This takes the listed darts out of their
// chains, as from a linked list: each dart together with its image under alpha `turn`.
static void unlink_darts(Map *map, int i, int turn, const IndexList *darts) {
  uint32_t *const links = map->links;
  const size_t stride = map->stride;
  for (size_t k = 0; k < darts->count; k++) {
    const Dart dart = darts->items[k];
    const Dart image = turn <= map->dimension ? links[dart * stride + (size_t)turn] : dart;
    if (image < dart) continue;
    const uint32_t before = links[dart * stride + (size_t)i];
    const uint32_t after = links[image * stride + (size_t)i];
    links[before * stride + (size_t)i] = after == image ? before : after;
    links[after * stride + (size_t)i] = before == dart ? after : before;
  }
}

bool map_reduce_cell(Map *map, Reducing how, int i, Dart dart) {
  IndexList *darts = &map->spare_darts;
  const bool ok =
      orbit_list(darts, map, cell_involutions(map, i), dart) && check_reducible(map, how, i, darts);
  if (ok) {
    unlink_darts(map, i, i + how, darts);
    explicit_delete_list(map, darts);
    map_changed(map, 1U << i);
  }
  map_clear_spare_darts(map);
  return ok;
}
