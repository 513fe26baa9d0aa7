#include "gmap/sew.h"

#include "base/bits.h"
#include "base/error.h"
#include "gmap/orbit.h"

#include <inttypes.h>

// Pairs the two, unless they are paired already.
static bool pair_darts(Edit *edit, IndexMap *partners, int i, Dart a, Dart b) {
  const Dart known = index_map_get(partners, a);
  if (known == b) return true;
  if (known != NO_DART || index_map_get(partners, b) != NO_DART) {
    const Relink *first = &edit->links.items[0];
    return FAIL("darts %" PRIu64 " and %" PRIu64
                " cannot be %d-sewn: the orbits to be matched differ in shape",
                first->a, first->b, i);
  }
  if (!index_map_reserve(partners, partners->count + 2)) return false;
  *index_map_slot(partners, a) = b;
  *index_map_slot(partners, b) = a;
  return edit_link(edit, i, a, b);
}

static bool check_free(const Map *map, int i, Dart dart) {
  return map_alpha(map, i, dart) == dart ||
         FAIL("dart %" PRIu64 " is %d-sewn already, to dart %" PRIu64, dart, i,
              map_alpha(map, i, dart));
}

bool plan_sew(Edit *edit, int i, Dart a, Dart b) {
  const Map *map = edit->map;
  if (a == b) return FAIL("dart %" PRIu64 " cannot be sewn to itself", a);
  IndexMap partners = {0};
  bool ok = check_free(map, i, a) && check_free(map, i, b) && pair_darts(edit, &partners, i, a, b);
  for (size_t next = 0; ok && next < edit->links.count; next++) {
    const Relink pair = edit->links.items[next];
    FOR_EACH_BIT (rest, commuting_involutions(map, i)) {
      const int j = (int)word_lowest(rest);
      ok = ok &&
           pair_darts(edit, &partners, i, map_alpha(map, j, pair.a), map_alpha(map, j, pair.b));
    }
  }
  index_map_free(&partners);
  edit->spared = 1U << i;
  return ok;
}

bool plan_unsew(Edit *edit, int i, Dart dart) {
  const Map *map = edit->map;
  if (map_alpha(map, i, dart) == dart) return FAIL("dart %" PRIu64 " is %d-free already", dart, i);
  Orbit seam = {0};
  bool ok = orbit_find(&seam, map, commuting_involutions(map, i) | 1U << i, dart);
  for (size_t k = 0; ok && k < seam.darts.count; k++) {
    ok = edit_link(edit, i, seam.darts.items[k], seam.darts.items[k]);
  }
  orbit_free(&seam);
  edit->spared = 1U << i;
  return ok;
}
