// Isomorphisms: bijections between the darts of two maps that commute with each involution.
#pragma once

#include "base/vector.h"
#include "gmap/map.h"

// A zeroed one is empty and valid.
typedef struct Isomorphism {
  bool exists;
  IndexList from, to; // `from` is in rising order
} Isomorphism;

// If the maps are not isomorphic, it still returns true: `exists` is then false, and
// error_message() says how they differ.
bool isomorphism_find(Map *first, Map *second, Isomorphism *isomorphism);

// `dart` must belong to the first map.
Dart isomorphism_apply(const Isomorphism *isomorphism, Dart dart);

void isomorphism_free(Isomorphism *isomorphism);
