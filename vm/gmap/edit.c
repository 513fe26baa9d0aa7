#include "gmap/edit.h"

#include "base/bits.h"
#include "base/error.h"
#include "gmap/explicit.h"
#include "gmap/orbit.h"
#include "gmap/validate.h"

void edit_free(Edit *edit) {
  VECTOR_FREE(&edit->added);
  VECTOR_FREE(&edit->deleted);
  VECTOR_FREE(&edit->links);
}

void edit_clear(Edit *edit) {
  enum { SHORT = 512 };
  if (edit->added.capacity + edit->deleted.capacity + edit->links.capacity > SHORT) edit_free(edit);
  edit->added.count = edit->deleted.count = edit->links.count = 0;
  edit->result = NO_DART;
  edit->spared = 0;
  edit->trial = false;
}

bool edit_add_darts(Edit *edit, uint64_t count) {
  if (!check_dart_limit(edit->map->size + count) || !VECTOR_RESERVE(&edit->added, count))
    return false;
  explicit_foresee(edit->map, count, edit->added.items);
  edit->added.count = count;
  if (count > 0) edit->result = edit->added.items[0];
  return true;
}

bool edit_apply(const Edit *edit) {
  Map *map = edit->map;
  if (edit->added.count > 0 && !explicit_reserve(map, edit->added.count)) return false;
  for (size_t k = 0; k < edit->added.count; k++) explicit_add(map);
  for (size_t k = 0; k < edit->links.count; k++) {
    const Relink *link = &edit->links.items[k];
    map_link(map, link->i, link->a, link->b);
  }
  explicit_delete_list(map, &edit->deleted);
  map_changed(map, edit->spared);
  return true;
}

// The map as the edit would leave it, for the darts that it would then have.
typedef struct Preview {
  Map map;
  const Map *base;
  IndexMap links;
  Involutions changed; // those that `links` has
} Preview;

static uint64_t link_key(int i, Dart dart) {
  return dart * (MAP_MAX_DIMENSION + 1) + (uint64_t)i;
}

static Dart preview_alpha(const Map *map, int i, Dart dart) {
  const Preview *preview = (const Preview *)map;
  const Dart changed = (preview->changed >> i & 1) != 0
                           ? index_map_get(&preview->links, link_key(i, dart))
                           : NO_DART;
  if (changed != NO_DART) return changed;
  return map_has(preview->base, dart) ? map_alpha(preview->base, i, dart) : dart;
}

static bool preview_has(const Map *map, Dart dart) {
  (void)map;
  return dart != NO_DART;
}

static bool preview_link(Preview *preview, int i, Dart from, Dart to) {
  uint64_t *image = index_map_slot(&preview->links, link_key(i, from));
  if (image != NULL) *image = to;
  preview->changed |= 1U << i;
  return image != NULL;
}

static bool preview_init(Preview *preview, const Edit *edit) {
  static const MapOps ops = {.alpha = preview_alpha, .has = preview_has};
  *preview = (Preview){.map = {.ops = &ops, .dimension = edit->map->dimension, .limit = UINT64_MAX},
                       .base = edit->map};
  for (size_t k = 0; k < edit->links.count; k++) {
    const Relink *link = &edit->links.items[k];
    if (!preview_link(preview, link->i, link->a, link->b) ||
        !preview_link(preview, link->i, link->b, link->a)) {
      return false;
    }
  }
  return true;
}

bool edit_check(const Edit *edit) {
  Preview preview;
  bool ok = preview_init(&preview, edit);
  for (size_t k = 0; ok && k < edit->links.count; k++) {
    const Relink *link = &edit->links.items[k];
    ok = (dart_validate(&preview.map, link->a) && dart_validate(&preview.map, link->b)) ||
         FAIL("the cell is folded on itself there, so the result would not be a G-map");
  }
  index_map_free(&preview.links);
  return ok;
}

// Replaces each dart by the least of its i-cell, and walks each cell once.
static bool identify_all(const Map *map, int i, IndexList *darts) {
  IndexMap leasts = {0};
  bool ok = true;
  for (size_t k = 0; ok && k < darts->count; k++) {
    uint64_t *slot = index_map_slot(&leasts, darts->items[k]);
    ok = slot != NULL;
  }
  for (size_t k = 0; ok && k < darts->count; k++) {
    if (index_map_get(&leasts, darts->items[k]) == NO_DART) {
      Orbit cell = {0};
      ok = orbit_find(&cell, map, cell_involutions(map, i), darts->items[k]);
      const Dart least = index_list_least(&cell.darts);
      for (size_t at = 0; at < cell.darts.count; at++) {
        uint64_t *wanted = index_map_find(&leasts, cell.darts.items[at]);
        if (wanted != NULL) *wanted = least;
      }
      orbit_free(&cell);
    }
    darts->items[k] = index_map_get(&leasts, darts->items[k]);
  }
  index_map_free(&leasts);
  return ok;
}

// Keeps the first of each pair of darts. Both darts fit in 32 bits, and the first is not NO_DART.
static bool drop_repeats(IndexList *before, IndexList *after) {
  IndexSet pairs = {0};
  size_t kept = 0;
  bool ok = true;
  for (size_t k = 0; ok && k < before->count; k++) {
    bool added = false;
    ok = index_set_add(&pairs, before->items[k] << 32 | after->items[k], &added);
    before->items[kept] = before->items[k];
    after->items[kept] = after->items[k];
    kept += added;
  }
  before->count = after->count = kept;
  index_set_free(&pairs);
  return ok;
}

// It is enough to look at the darts whose links change: wherever an old cell and a different new
// cell overlap, they share such a dart.
bool edit_transitions(const Edit *edit, int i, IndexList *before, IndexList *after) {
  Preview preview;
  bool ok = preview_init(&preview, edit);
  for (size_t k = 0; ok && k < edit->links.count; k++) {
    const Dart ends[] = {edit->links.items[k].a, edit->links.items[k].b};
    for (size_t end = 0; ok && end < 2; end++) {
      ok = !map_has(edit->map, ends[end]) || VECTOR_PUSH(after, ends[end]);
    }
  }
  ok = ok && index_list_append(before, after) && index_list_append(before, &edit->deleted) &&
       identify_all(edit->map, i, before) && identify_all(&preview.map, i, after);
  while (ok && after->count < before->count) ok = VECTOR_PUSH(after, NO_DART);
  index_map_free(&preview.links);
  return ok && drop_repeats(before, after);
}

bool edit_survivor(const Edit *edit, int i, Dart dart, Dart *survivor) {
  Orbit deleted = {0};
  Orbit reached = {0};
  bool ok = orbit_add_dart(&reached, dart);
  for (size_t k = 0; ok && k < edit->deleted.count; k++)
    ok = orbit_add_dart(&deleted, edit->deleted.items[k]);
  *survivor = NO_DART;
  for (size_t next = 0; ok && *survivor == NO_DART && next < reached.darts.count; next++) {
    const Dart from = reached.darts.items[next];
    if (!orbit_has(&deleted, from)) *survivor = from;
    FOR_EACH_BIT (rest, cell_involutions(edit->map, i)) {
      ok = ok && orbit_add_dart(&reached, map_alpha(edit->map, (int)word_lowest(rest), from));
    }
  }
  orbit_free(&deleted);
  orbit_free(&reached);
  return ok;
}
