#include "pyramid/descent.h"

#include "base/task.h"
#include "gmap/orbit.h"

static int fate_of(const DescentStep *step, Dart dart) {
  return step->fate(step, dart, &dart);
}

static bool has_involution(const Map *map, int i) {
  return i >= 0 && i <= map->dimension;
}

// The recursion is no deeper than the dimension.
Dart step_connect(const DescentStep *step, int i, Dart dart) {
  dart = map_alpha(step->lower, i, dart);
  while (has_involution(step->lower, i + step->how) && fate_of(step, dart) == i) {
    dart = map_alpha(step->lower, i, step_connect(step, i + step->how, dart));
  }
  return dart;
}

// Bit j: in this step, a j-cell that goes is a joint of the orbits under `involutions`.
static Involutions joint_dimensions(const DescentStep *step, Involutions involutions) {
  const Involutions turns = involutions_between(0, step->lower->dimension) & ~involutions;
  return involutions & (step->how == REMOVAL ? turns >> 1 : turns << 1);
}

static bool has_fate_among(Involutions dimensions, int fate) {
  return fate != SURVIVES && (dimensions >> fate & 1) != 0;
}

// The dimension whose cells are the orbits under `involutions`, as a bit; or 0 if they are no
// cells.
static Involutions cell_dimension_bit(const Map *map, Involutions involutions) {
  const Involutions others = involutions_between(0, map->dimension) & ~involutions;
  return word_count(others) == 1 ? others : 0;
}

// Orbits of one map, gathered one by one.
typedef struct Gathering {
  Involutions involutions;
  Orbit seen;       // its list holds only the darts of the latest orbit
  IndexList orbits; // their least darts
} Gathering;

static void gathering_clear(Gathering *gathering) {
  orbit_free(&gathering->seen);
  VECTOR_FREE(&gathering->orbits);
}

// Adds the orbit of `dart`, if it is new. `seen.darts` then lists its darts, and is empty
// otherwise.
static bool gather_orbit(Gathering *gathering, const Map *map, Dart dart) {
  IndexList *darts = &gathering->seen.darts;
  darts->count = 0;
  if (!orbit_add(&gathering->seen, map, gathering->involutions, dart)) return false;
  if (darts->count == 0) return true;
  return VECTOR_PUSH(&gathering->orbits, index_list_least(darts)) && task_continues();
}

// Gathers the orbit of `seed` in the lower map of a step, and all orbits that merge with it. If
// `crossings` is not NULL, crossings[j] gets the darts at which the walk crossed a j-cell.
static bool gather_merged(const DescentStep *step, Gathering *gathering, Dart seed,
                          IndexList *crossings) {
  if (orbit_has(&gathering->seen, seed)) return true;
  const Involutions joints = joint_dimensions(step, gathering->involutions);
  IndexList pending = {0};
  bool ok = VECTOR_PUSH(&pending, seed);
  while (ok && pending.count > 0) {
    ok = gather_orbit(gathering, step->lower, pending.items[--pending.count]);
    for (size_t k = 0; ok && joints != 0 && k < gathering->seen.darts.count; k++) {
      const Dart dart = gathering->seen.darts.items[k];
      const int fate = fate_of(step, dart);
      if (!has_fate_among(joints, fate)) continue;
      const Dart beyond = step_connect(step, fate + step->how, dart);
      ok = (orbit_has(&gathering->seen, beyond) || VECTOR_PUSH(&pending, beyond)) &&
           (crossings == NULL || VECTOR_PUSH(&crossings[fate], dart));
    }
  }
  VECTOR_FREE(&pending);
  return ok;
}

// Replaces the list `darts` by all the darts of the gathered orbits of a map.
static bool list_darts(const Gathering *gathering, const Map *map, IndexList *darts) {
  Orbit all = {0};
  bool ok = true;
  for (size_t k = 0; ok && k < gathering->orbits.count; k++)
    ok = orbit_add(&all, map, gathering->involutions, gathering->orbits.items[k]);
  darts->count = 0;
  ok = ok && index_list_append(darts, &all.darts);
  orbit_free(&all);
  return ok;
}

static void move_down(const DescentStep *step, IndexList *darts) {
  for (size_t k = 0; k < darts->count; k++) darts->items[k] = step->down(step, darts->items[k]);
}

// The darts of the lowest map that the joints of an orbit were made of.
typedef struct Joints {
  IndexList *darts;    // NULL if they are not wanted
  Involutions entered; // the orbit's own involutions, and the turns whose joints are being followed
} Joints;

static bool descend(Descent descent, IndexList *darts, Gathering *gathering, Joints joints);

// Follows the j-cells that the first step removes or contracts at `crossings` down to the lowest
// map. Only as much of each j-cell is followed as the orbits under `involutions` can see: there,
// the turn takes the place of alpha j. The recursion is no deeper than the dimension.
static bool follow_joints(Descent descent, Involutions involutions, int j, IndexList *crossings,
                          Joints joints) {
  const Involutions turn = 1U << (j + descent.steps->how);
  if ((joints.entered & turn) != 0) return true;
  Gathering parts = {.involutions = (involutions & ~(1U << j)) | turn};
  joints.entered |= turn;
  const bool ok = descend(descent, crossings, &parts, joints) &&
                  list_darts(&parts, descent.steps[descent.count - 1].lower, crossings) &&
                  index_list_append(joints.darts, crossings);
  gathering_clear(&parts);
  return ok;
}

// Gathers the parts in the lowest map. `darts` starts with darts of the first step's lower map, and
// is used up.
static bool descend(Descent descent, IndexList *darts, Gathering *gathering, Joints joints) {
  for (;;) {
    const DescentStep *step = descent.steps;
    IndexList crossings[MAP_MAX_DIMENSION + 1] = {0};
    bool ok = true;
    for (size_t k = 0; ok && k < darts->count; k++)
      ok = gather_merged(step, gathering, darts->items[k], joints.darts != NULL ? crossings : NULL);
    for (int j = 0; j <= step->lower->dimension; j++) {
      ok = ok && (crossings[j].count == 0 ||
                  follow_joints(descent, gathering->involutions, j, &crossings[j], joints));
      VECTOR_FREE(&crossings[j]);
    }
    if (!ok || descent.count == 1) return ok;
    if (!list_darts(gathering, step->lower, darts)) return false;
    gathering_clear(gathering);
    descent = (Descent){step + 1, descent.count - 1};
    move_down(descent.steps, darts);
  }
}

// As descend, from darts of the highest map.
static bool descend_from(Descent descent, const IndexList *darts, Gathering *gathering,
                         IndexList *joints) {
  IndexList lower = {0};
  bool ok = index_list_append(&lower, darts);
  move_down(descent.steps, &lower);
  ok = ok && descend(descent, &lower, gathering, (Joints){joints, gathering->involutions});
  VECTOR_FREE(&lower);
  return ok;
}

bool descent_parts(Descent descent, Involutions involutions, const IndexList *darts,
                   IndexList *orbits) {
  Gathering parts = {.involutions = involutions};
  const bool ok =
      descend_from(descent, darts, &parts, NULL) && index_list_append(orbits, &parts.orbits);
  gathering_clear(&parts);
  return ok;
}

// The darts that a search for a successor has reached in the lower map of one step.
typedef struct Reached {
  Orbit orbit;
  size_t next; // the darts from here on are still to be visited
} Reached;

static void reached_clear(Reached *reached, size_t steps) {
  for (size_t k = 0; reached != NULL && k < steps; k++) {
    orbit_free(&reached[k].orbit);
    reached[k].next = 0;
  }
}

// Reaches the darts next to `dart` in its orbit, and the one beyond a joint.
static bool reach_neighbours(const DescentStep *step, Involutions involutions, Dart dart, int fate,
                             Orbit *orbit) {
  FOR_EACH_BIT (rest, involutions) {
    if (!orbit_add_dart(orbit, map_alpha(step->lower, (int)word_lowest(rest), dart))) return false;
  }
  return !has_fate_among(joint_dimensions(step, involutions), fate) ||
         orbit_add_dart(orbit, step_connect(step, fate + step->how, dart));
}

// Climbs a step at each surviving dart. An orbit can fall apart, and some of its pieces go later,
// so the search comes back down when it has run out of darts. `reached` has an entry for each step.
// After a search that found no successor, the next search may keep the entries, and passes over the
// darts in them.
static bool climb(Descent descent, Involutions involutions, Dart dart, Reached *reached,
                  Dart *successor) {
  const Involutions own = cell_dimension_bit(descent.steps->lower, involutions);
  size_t at = descent.count - 1;
  *successor = NO_DART;
  bool ok = orbit_add_dart(&reached[at].orbit, dart);
  while (ok && at < descent.count) {
    const DescentStep *step = &descent.steps[at];
    Reached *here = &reached[at];
    if (here->next == here->orbit.darts.count) {
      at++;
      continue;
    }
    const Dart from = here->orbit.darts.items[here->next++];
    Dart up = NO_DART;
    const int fate = step->fate(step, from, &up);
    if (fate == SURVIVES && at == 0) {
      *successor = up;
      break;
    }
    ok = task_continues() && reach_neighbours(step, involutions, from, fate, &here->orbit);
    // The cell itself went, and all in one piece.
    if (has_fate_among(own & step->unsplit, fate)) here->next = here->orbit.darts.count;
    if (ok && fate == SURVIVES) ok = orbit_add_dart(&reached[--at].orbit, up);
  }
  return ok;
}

bool descent_successor(Descent descent, Involutions involutions, Dart dart, Dart *successor) {
  Reached *reached = memory_zeroed(descent.count, sizeof *reached);
  const bool ok = reached != NULL && climb(descent, involutions, dart, reached, successor);
  reached_clear(reached, descent.count);
  memory_free(reached);
  return ok;
}

// Whether each cell at a joint is either a part or gone. A joint has just two sides when it goes,
// so that holds unless the joint is one piece of a cell that was split before.
static bool has_whole_joints(Descent descent, Involutions involutions) {
  const DescentStep *step = descent.steps;
  return descent.count == 1 && cell_dimension_bit(step->lower, involutions) != 0 &&
         (joint_dimensions(step, involutions) & ~step->unsplit) == 0;
}

// Gathers those orbits of `darts`, in the lowest map, that have no successor.
static bool gather_gone(Descent descent, Gathering *gathering, const IndexList *darts) {
  const Map *map = descent.steps[descent.count - 1].lower;
  const bool all_gone = has_whole_joints(descent, gathering->involutions);
  Reached *reached = memory_zeroed(descent.count, sizeof *reached);
  bool ok = reached != NULL;
  for (size_t k = 0; ok && k < darts->count; k++) {
    if (orbit_has(&gathering->seen, darts->items[k])) continue;
    Dart successor = NO_DART;
    ok = gather_orbit(gathering, map, darts->items[k]) &&
         (all_gone || climb(descent, gathering->involutions, darts->items[k], reached, &successor));
    if (successor == NO_DART) continue;
    gathering->orbits.count--;
    reached_clear(reached, descent.count);
  }
  reached_clear(reached, descent.count);
  memory_free(reached);
  return ok;
}

bool descent_generalized(Descent descent, Involutions involutions, const IndexList *darts,
                         IndexList *orbits) {
  Gathering whole = {.involutions = involutions};
  IndexList joints = {0};
  const bool ok = descend_from(descent, darts, &whole, &joints) &&
                  gather_gone(descent, &whole, &joints) && index_list_append(orbits, &whole.orbits);
  VECTOR_FREE(&joints);
  gathering_clear(&whole);
  return ok;
}
