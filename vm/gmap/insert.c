#include "gmap/insert.h"

#include "base/error.h"
#include "gmap/orbit.h"

#include <inttypes.h>

// Maps each dart of the list to its index plus 1.
static bool index_darts(const IndexList *darts, IndexMap *places) {
  if (!index_map_reserve(places, darts->count)) return false;
  for (size_t k = 0; k < darts->count; k++) {
    if (darts->items[k] != NO_DART) *index_map_slot(places, darts->items[k]) = k + 1;
  }
  return true;
}

// A new vertex makes the i-cell a cone over its boundary. Each dart of the cell becomes i + 1
// darts. For copy p, the lowest of its cells that holds the new vertex has dimension p. Copy i is
// the old dart itself.
typedef struct Cone {
  Edit *edit;
  int i;
  IndexMap places;
} Cone;

static Dart cone_dart(const Cone *cone, Dart dart, int p) {
  if (p == cone->i) return dart;
  return cone->edit->added
      .items[(index_map_get(&cone->places, dart) - 1) * (size_t)cone->i + (size_t)p];
}

static bool link_cone(const Cone *cone, Dart dart) {
  const Map *map = cone->edit->map;
  for (int p = 0; p < cone->i; p++) {
    for (int j = 0; j <= map->dimension; j++) {
      if (j == p - 1) continue;
      const int inherited = j > p && j <= cone->i ? j - 1 : j;
      const Dart image = j == p ? cone_dart(cone, dart, p + 1)
                                : cone_dart(cone, map_alpha(map, inherited, dart), p);
      if (!edit_link(cone->edit, j, cone_dart(cone, dart, p), image)) return false;
    }
  }
  return true;
}

bool plan_vertex_insertion(Edit *edit, int i, Dart dart) {
  if (i == 0) return FAIL("a vertex goes into an edge or a higher cell, not into a vertex");
  Cone cone = {.edit = edit, .i = i};
  Orbit cell = {0};
  bool ok = orbit_add(&cell, edit->map, cell_involutions(edit->map, i), dart) &&
            index_darts(&cell.darts, &cone.places) &&
            edit_add_darts(edit, cell.darts.count * (size_t)i);
  for (size_t k = 0; ok && k < cell.darts.count; k++) ok = link_cone(&cone, cell.darts.items[k]);
  orbit_free(&cell);
  index_map_free(&cone.places);
  return ok;
}

// A new i-cell inside an (i+1)-cell: an edge in a face, or a face in a volume. It has two sides,
// the front and the back. Its rim lists the old darts to which the front is linked, in order round
// the new cell; NO_DART stands for the tip of a dangling edge. In a map of higher dimension, the
// (i+1)-cell has several sheets, copies that the involutions above i+1 exchange, and the rim is
// repeated for each sheet.
typedef struct NewCell {
  Edit *edit;
  int i;
  size_t length; // of the rim in one sheet
  IndexList rim;
  IndexMap places;
} NewCell;

static Dart new_dart(const NewCell *cell, size_t place, size_t side) {
  return cell->edit->added.items[2 * place + side];
}

static bool add_sheets(NewCell *cell) {
  const Map *map = cell->edit->map;
  Orbit firsts = {0};
  bool ok = orbit_add_dart(&firsts, cell->rim.items[0]);
  for (size_t sheet = 0; ok && sheet < firsts.darts.count; sheet++) {
    for (int j = cell->i + 2; ok && j <= map->dimension; j++) {
      const Dart first = map_alpha(map, j, firsts.darts.items[sheet]);
      if (orbit_has(&firsts, first)) continue;
      ok = orbit_add_dart(&firsts, first);
      for (size_t k = 0; ok && k < cell->length; k++) {
        const Dart dart = cell->rim.items[sheet * cell->length + k];
        ok = VECTOR_PUSH(&cell->rim, dart == NO_DART ? NO_DART : map_alpha(map, j, dart));
      }
    }
  }
  orbit_free(&firsts);
  size_t darts = 0;
  for (size_t k = 0; k < cell->rim.count; k++) darts += cell->rim.items[k] != NO_DART;
  return ok && index_darts(&cell->rim, &cell->places) &&
         (cell->places.count == darts ||
          FAIL("the darts are not sewn alike by alpha %d and above", cell->i + 2));
}

static bool link_both_sides(const NewCell *cell, int j, size_t a, size_t b) {
  return edit_link(cell->edit, j, new_dart(cell, a, 0), new_dart(cell, b, 0)) &&
         edit_link(cell->edit, j, new_dart(cell, a, 1), new_dart(cell, b, 1));
}

static bool attach_to_rim(const NewCell *cell, size_t place) {
  const Dart front = new_dart(cell, place, 0);
  const Dart back = new_dart(cell, place, 1);
  const Dart dart = cell->rim.items[place];
  if (dart == NO_DART) return edit_link(cell->edit, cell->i, front, back);
  Dart behind = map_alpha(cell->edit->map, cell->i, dart);
  const uint64_t also_on_rim = index_map_get(&cell->places, behind);
  if (also_on_rim != 0) behind = new_dart(cell, also_on_rim - 1, 1);
  return edit_link(cell->edit, cell->i, dart, front) &&
         edit_link(cell->edit, cell->i, behind, back);
}

static bool link_place(const NewCell *cell, size_t place) {
  const Map *map = cell->edit->map;
  const size_t k = place % cell->length;
  const size_t sheet = place - k;
  bool ok = attach_to_rim(cell, place) &&
            edit_link(cell->edit, cell->i + 1, new_dart(cell, place, 0), new_dart(cell, place, 1));
  if (ok && (k % 2 == 0 || cell->i == 2)) {
    ok = link_both_sides(cell, (int)(k % 2), place, sheet + (k + 1) % cell->length);
  }
  for (int j = cell->i + 2; ok && j <= map->dimension; j++) {
    const size_t other =
        index_map_get(&cell->places, map_alpha(map, j, cell->rim.items[sheet])) - 1;
    const Dart dart = cell->rim.items[place];
    const bool matches = other % cell->length == 0 &&
                         (dart == NO_DART || map_alpha(map, j, dart) == cell->rim.items[other + k]);
    ok = matches ? link_both_sides(cell, j, place, other + k)
                 : FAIL("darts %" PRIu64 " and %" PRIu64 " are not sewn alike by alpha %d",
                        cell->rim.items[sheet], dart, j);
  }
  return ok;
}

// Takes over `rim`, and leaves it empty.
static bool plan_new_cell(Edit *edit, int i, IndexList *rim) {
  NewCell cell = {.edit = edit, .i = i, .length = rim->count, .rim = *rim};
  *rim = (IndexList){0};
  bool ok = add_sheets(&cell) && edit_add_darts(edit, 2 * cell.rim.count);
  for (size_t place = 0; ok && place < cell.rim.count; place++) ok = link_place(&cell, place);
  VECTOR_FREE(&cell.rim);
  index_map_free(&cell.places);
  return ok && edit_check(edit);
}

// Of the two darts of a corner, the one that faces `from` along their loop, so that the edge splits
// the face and does not twist it.
static Dart facing_dart(const Map *map, Dart from, Dart to) {
  Dart dart = from;
  do {
    dart = map_alpha(map, 0, dart);
    if (dart == to || map_alpha(map, 1, dart) == to) return dart;
    dart = map_alpha(map, 1, dart);
  } while (dart != from);
  return to;
}

bool plan_edge_insertion(Edit *edit, Dart from, Dart to) {
  const Map *map = edit->map;
  if (map->dimension < 2)
    return FAIL("an edge goes into a face, which a %d-G-map lacks", map->dimension);
  if (from == to) {
    return FAIL("the two darts are the same: give one for a dangling edge, or two of one corner "
                "for a loop");
  }
  if (to != NO_DART && to != map_alpha(map, 1, from)) to = facing_dart(map, from, to);
  IndexList rim = {0};
  const bool ok = VECTOR_PUSH(&rim, from) && VECTOR_PUSH(&rim, to) && plan_new_cell(edit, 1, &rim);
  VECTOR_FREE(&rim);
  return ok;
}

static bool on_edge(const Map *map, Dart dart, Dart edge) {
  const Dart far = map_alpha(map, 0, edge);
  return dart == edge || dart == far || dart == map_alpha(map, 2, edge) ||
         dart == map_alpha(map, 2, far);
}

// Turns round the vertex of `dart`, inside its volume, to the edge of `edge`. NO_DART if it is not
// there.
static Dart turn_to(const Map *map, Dart dart, Dart edge) {
  const Dart first = map_alpha(map, 1, dart);
  dart = first;
  do {
    if (on_edge(map, dart, edge)) return dart;
    dart = map_alpha(map, 1, map_alpha(map, 2, dart));
  } while (dart != first);
  return NO_DART;
}

// Lists the darts on one side of the path.
static bool follow_path(const Map *map, const IndexList *path, Dart start, IndexList *rim) {
  rim->count = 0;
  Dart dart = start;
  for (size_t k = 0; k < path->count; k++) {
    const Dart far = map_alpha(map, 0, dart);
    if (!VECTOR_PUSH(rim, dart) || !VECTOR_PUSH(rim, far)) return false;
    const size_t next = (k + 1) % path->count;
    dart = turn_to(map, far, path->items[next]);
    if (dart == NO_DART) {
      return FAIL("the path is not closed within one volume: edge %zu does not lead to edge %zu",
                  k + 1, next + 1);
    }
  }
  return dart == start || FAIL("the path does not have two sides that close up");
}

static bool check_distinct_edges(const Map *map, const IndexList *path) {
  Orbit edges = {0};
  bool ok = true;
  for (size_t k = 0; ok && k < path->count; k++) {
    ok = !orbit_has(&edges, path->items[k]) ||
         FAIL("the path takes its edge %zu a second time", k + 1);
    ok = ok && orbit_add(&edges, map, 1U << 0 | 1U << 2, path->items[k]);
  }
  orbit_free(&edges);
  return ok;
}

bool plan_face_insertion(Edit *edit, const IndexList *path) {
  const Map *map = edit->map;
  if (map->dimension < 3)
    return FAIL("a face goes into a volume, which a %d-G-map lacks", map->dimension);
  if (path->count == 0) return FAIL("the path has no edges");
  // The first dart may lie at either end of its edge.
  Dart start = path->items[0];
  if (turn_to(map, map_alpha(map, 0, start), path->items[1 % path->count]) == NO_DART) {
    start = map_alpha(map, 0, start);
  }
  IndexList rim = {0};
  const bool ok = check_distinct_edges(map, path) && follow_path(map, path, start, &rim) &&
                  plan_new_cell(edit, 2, &rim);
  VECTOR_FREE(&rim);
  return ok;
}
