// Orbits: one at a time in memory that follows their size, or all of a map's in a sweep.
#pragma once

#include "base/bits.h"
#include "base/index_set.h"
#include "base/vector.h"
#include "gmap/map.h"

enum { ORBIT_SLOT_BITS = 4 };

// A set of darts in the order found. A zeroed one is empty and valid.
//
// Membership is kept in words of 64 bits, one for each 64 consecutive dart numbers. The first word
// that hashes to a slot is kept in that slot, so most small orbits need no table on the heap.
typedef struct Orbit {
  IndexList darts;
  IndexSet members;                      // the darts whose word found its slot taken
  IndexPair slots[1 << ORBIT_SLOT_BITS]; // each has the number of a word plus 1, and the word
} Orbit;

// Makes an empty orbit that takes over an empty list, which may have room. A compiler clears a
// struct of this size with an instruction that is slow to start, so hot code calls this instead.
static inline void orbit_start(Orbit *orbit, IndexList darts) {
  orbit->darts = darts;
  orbit->members = (IndexSet){0};
#pragma GCC unroll 16
  for (size_t k = 0; k < 1 << ORBIT_SLOT_BITS; k++) orbit->slots[k].key = 0;
}

static inline size_t orbit_slot(uint64_t key) {
  return key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - ORBIT_SLOT_BITS);
}

static inline bool orbit_has(const Orbit *orbit, Dart dart) {
  const uint64_t key = dart / 64 + 1;
  const IndexPair *slot = &orbit->slots[orbit_slot(key)];
  if (slot->key == key) return (slot->value >> (dart % 64) & 1) != 0;
  return slot->key != 0 && index_set_has(&orbit->members, dart);
}

// The word that has the bit of a dart. NULL on failure.
static inline uint64_t *orbit_word(Orbit *orbit, Dart dart) {
  const uint64_t key = dart / 64 + 1;
  IndexPair *slot = &orbit->slots[orbit_slot(key)];
  if (__builtin_expect(slot->key == key, 1)) return &slot->value;
  if (slot->key != 0) return index_map_slot(&orbit->members.words, key);
  *slot = (IndexPair){key, 0};
  return &slot->value;
}

static inline bool orbit_add_dart(Orbit *orbit, Dart dart) {
  uint64_t *word = orbit_word(orbit, dart);
  if (word == NULL) return false;
  if ((*word >> (dart % 64) & 1) != 0) return true;
  *word |= UINT64_C(1) << (dart % 64);
  return VECTOR_PUSH(&orbit->darts, dart);
}

// Adds the orbit of `dart`, breadth first, unless `orbit` holds that dart already.
bool orbit_add(Orbit *orbit, const Map *map, Involutions involutions, Dart dart);

// As orbit_add for an orbit that is still empty, which allows a quicker walk with the same result.
bool orbit_find(Orbit *orbit, const Map *map, Involutions involutions, Dart dart);

// Lists the darts of an orbit in the order of orbit_find, in an empty list. It is quicker than that
// function for the cells of a 2-G-map and the faces of a 3-G-map.
bool orbit_list(IndexList *darts, const Map *map, Involutions involutions, Dart dart);

// A permutation of darts: a word of involutions, applied `power` times.
typedef struct Permutation {
  const uint8_t *indices; // of the involutions, in the order applied
  size_t length;
  uint64_t power; // at least 1
} Permutation;

// Replaces the dart by its image. However high the power, this goes less than twice round the
// dart's cycle. It fails only when it is interrupted.
bool permutation_apply(const Map *map, Permutation permutation, Dart *dart);

// As orbit_add, under any permutations.
bool orbit_add_generated(Orbit *orbit, const Map *map, const Permutation *generators, size_t count,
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

// For a scan of an explicit map that has moved on from the dart `from` to the dart `to`. The last
// involution tends to lead far away in the array, so this asks the cache for what lies there.
// Unless it is inlined at once, GCC finds that it has no effect, and drops the call.
__attribute__((always_inline)) static inline void map_prefetch(const Map *map, Dart from, Dart to) {
  enum { AHEAD = 192, STEP = 2 };
  if (map->links == NULL || to + AHEAD >= map->limit || to - from > AHEAD) return;
  for (Dart dart = from + AHEAD; dart < to + AHEAD; dart += STEP) {
    const uint32_t image = map->links[dart * map->stride + (size_t)map->dimension];
    __builtin_prefetch(map->links + image * map->stride);
  }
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
