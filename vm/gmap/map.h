// The generalized map: darts and n + 1 involutions, however they are held.
#pragma once

#include "base/index_map.h"
#include "base/vector.h"

enum { MAP_MAX_DIMENSION = 15 };

// Darts are numbered from 1, with gaps. Implicit maps need more than 32 bits.
typedef uint64_t Dart;
#define NO_DART ((Dart)0)
#define MAP_MAX_STORED_DARTS (UINT32_MAX - 1)

// A set of involutions: bit i stands for alpha i.
typedef uint32_t Involutions;

typedef struct Map Map;

// Counts the i-cells of a map more quickly than a walk of its orbits does.
typedef bool CellCounter(Map *map, int i, uint64_t *count);

typedef struct MapOps {
  // These three serve maps without `links`.
  Dart (*alpha)(const Map *map, int i, Dart dart);
  bool (*has)(const Map *map, Dart dart);
  Dart (*next)(const Map *map, Dart after);

  void (*release)(Map *map); // frees all but the Map and its links
  bool of_image;             // the map is an ImageMap that has voxels
} MapOps;

struct Map {
  const MapOps *ops;
  CellCounter *counter; // optional
  int dimension;
  bool has_regions; // the map is an ImageMap, with or without voxels
  bool is_deferred; // it has no darts yet: see pyramid/deferred.h
  uint64_t size;    // darts
  Dart limit;       // greater than every dart number

  // An explicit map has `stride` links a dart, and zero as the first link of an unused number.
  uint32_t *links;
  size_t stride;

  size_t references;
  uint64_t revision; // rises with each edit
  uint64_t
      cell_revisions[MAP_MAX_DIMENSION + 2]; // [i] rises with each edit that may reshape an i-cell

  // Remembered until the next edit.
  uint64_t counts[MAP_MAX_DIMENSION + 2];
  uint32_t counted;   // bit i: counts[i] is known
  IndexMap landmarks; // a cache of least darts: see gmap/cell.c

  IndexList
      spare_darts; // an empty list, whose memory serves one walk of a small cell after another
};

// A zeroed block of `size` bytes that starts with a Map, and holds one reference.
Map *map_new(const MapOps *ops, int dimension, size_t size);
Map *map_retain(Map *map);
void map_release(Map *map);

// Every edit ends with this. For the dimensions in `spared`, the cells that are left are as they
// were.
void map_changed(Map *map, Involutions spared);

// Empties `spare_darts` after a walk, and keeps its memory unless the list has grown long.
static inline void map_clear_spare_darts(Map *map) {
  enum { LONG = 512 };
  map->spare_darts.count = 0;
  if (map->spare_darts.capacity > LONG) VECTOR_FREE(&map->spare_darts);
}

// Spares map_count the work, for a builder that has counted as it went.
static inline void map_know_count(Map *map, int i, uint64_t count) {
  map->counts[i] = count;
  map->counted |= 1U << i;
}

static inline Dart map_alpha(const Map *map, int i, Dart dart) {
  return map->links != NULL ? map->links[dart * map->stride + (size_t)i]
                            : map->ops->alpha(map, i, dart);
}

// Whether a number is a dart of the map.
static inline bool map_has(const Map *map, Dart dart) {
  if (dart == NO_DART || dart >= map->limit) return false;
  return map->links != NULL ? map->links[dart * map->stride] != 0 : map->ops->has(map, dart);
}

// The least dart above `after`, or NO_DART.
static inline Dart map_next(const Map *map, Dart after) {
  if (map->links == NULL) return map->ops->next(map, after);
  for (Dart dart = after + 1; dart < map->limit; dart++) {
    if (map->links[dart * map->stride] != 0) return dart;
  }
  return NO_DART;
}

#define FOR_EACH_DART(dart, map)                                                                   \
  for (Dart dart = map_next(map, NO_DART); (dart) != NO_DART; (dart) = map_next(map, dart))

// Alpha `low` to alpha `high`; none if high is less.
static inline Involutions involutions_between(int low, int high) {
  return high < low ? 0 : (2U << high) - (1U << low);
}

// The involutions that stay in an i-cell. For i one above the dimension, the cell is a component.
static inline Involutions cell_involutions(const Map *map, int i) {
  return involutions_between(0, map->dimension) & ~(1U << i);
}

// The involutions that must commute with alpha i.
static inline Involutions commuting_involutions(const Map *map, int i) {
  return involutions_between(0, i - 2) | involutions_between(i + 2, map->dimension);
}

// "vertex", "edge", "face", "volume", "4-cell" and so on.
const char *cell_name(int i);
const char *cell_name_plural(int i);
