// The classification of compact surfaces.
//
// Each dart is a triangle, and alpha i glues its side i. That makes a surface of any 2-G-map: a
// free side lies on the boundary, whichever involution it belongs to, and an edge that is folded on
// itself is glued shut.
#pragma once

#include "gmap/map.h"

typedef struct SurfaceType {
  bool orientable;
  uint64_t genus; // handles, or cross-caps if it is not orientable
  uint64_t boundaries;
  int64_t euler_characteristic;
  char name[96];
} SurfaceType;

// Classifies the orbit of `dart` under alpha 0, 1 and 2.
bool surface_classify(const Map *map, Dart dart, SurfaceType *type);
