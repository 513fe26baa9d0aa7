// The explicit, editable map: an array of 32-bit links.
#pragma once

#include "base/vector.h"
#include "gmap/map.h"

Map *explicit_new(int dimension);
bool map_is_editable(const Map *map);

// Fails unless an explicit map can hold `count` darts.
bool check_dart_limit(uint64_t count);

// Makes room, so that the next `count` calls of explicit_add cannot fail.
bool explicit_reserve(Map *map, uint64_t count);

// A new dart, free for every involution. It may reuse the number of a deleted one.
Dart explicit_add(Map *map);

// The numbers that the next `count` new darts would get. It takes any map.
void explicit_foresee(const Map *map, uint64_t count, Dart *darts);

// Deletes a dart. No remaining dart may link to it.
void explicit_delete(Map *map, Dart dart);

// The same for several darts, in the order of the list.
void explicit_delete_list(Map *map, const IndexList *darts);

// The same for the darts whose bits are set, in rising order.
void explicit_delete_all(Map *map, const uint64_t *darts);

// How often this dart number has been deleted, by which a handle can tell its own dart from a later
// dart with the same number. Zero for maps that are not editable.
unsigned dart_generation(const Map *map, Dart dart);

// Makes the two darts each other's image. The caller keeps the map valid.
static inline void map_link(Map *map, int i, Dart a, Dart b) {
  map->links[a * map->stride + (size_t)i] = (uint32_t)b;
  map->links[b * map->stride + (size_t)i] = (uint32_t)a;
}

// An explicit copy. Darts keep their order, and are numbered from 1 without gaps.
Map *map_copy(const Map *map);

// As map_copy, and replaces each of `darts` by its number in the copy.
Map *map_copy_following(const Map *map, IndexList *darts);

// Exchanges alpha i and alpha n - i throughout an editable map.
void explicit_dualize(Map *map);
