// Orbits: one at a time in memory that follows their size, or all of a map's in a sweep.
#pragma once

#include "base/bits.h"
#include "base/index_set.h"
#include "base/vector.h"
#include "gmap/map.h"

// A set of darts in the order found. A zeroed one is empty and valid.
typedef struct Orbit {
  IndexList darts;
  IndexSet members;
} Orbit;

static inline bool orbit_has(const Orbit *orbit, Dart dart) {
  return index_set_has(&orbit->members, dart);
}

static inline bool orbit_add_dart(Orbit *orbit, Dart dart) {
  bool added = false;
  return index_set_add(&orbit->members, dart, &added) &&
         (!added || VECTOR_PUSH(&orbit->darts, dart));
}

// Adds the orbit of `dart`, breadth first, unless `orbit` holds that dart already.
bool orbit_add(Orbit *orbit, const Map *map, Involutions involutions, Dart dart);

// As orbit_add, under products of involutions. `words` lists the indices of each product, in the
// order applied, and closes each with WORD_END.
enum { WORD_END = 0xff };
bool orbit_add_generated(Orbit *orbit, const Map *map, const uint8_t *words, size_t length,
                         Dart dart);

// Leaves the orbit empty and valid.
void orbit_free(Orbit *orbit);

// Sets the bits of the orbit of `dart`, which must be clear, and lists its darts in `darts`.
bool orbit_mark(const Map *map, Involutions involutions, Dart dart, uint64_t *marks,
                IndexList *darts);

// As map_next, but passes over marked darts, a word at a time.
static inline Dart map_next_unmarked(const Map *map, Dart dart, const uint64_t *marks) {
  do {
    const uint64_t unmarked = ~marks[(dart + 1) / 64] >> ((dart + 1) % 64);
    dart = map_next(map, unmarked != 0 ? dart + word_lowest(unmarked) : (dart + 1) | 63);
  } while (dart != NO_DART && bits_get(marks, dart));
  return dart;
}

// Visits each orbit once, in the order of their least darts. A failure ends the sweep, and
// sweep_end reports it.
typedef struct Sweep {
  const Map *map;
  Involutions involutions;
  bool lists_darts; // else `darts` holds only a frontier, which saves memory on large orbits
  bool failed;
  uint64_t *seen;
  Dart least;      // of the current orbit
  uint64_t size;   // of the current orbit
  IndexList darts; // of the current orbit
} Sweep;

Sweep sweep_start(const Map *map, Involutions involutions, bool lists_darts);
bool sweep_next(Sweep *sweep);
bool sweep_end(Sweep *sweep);
