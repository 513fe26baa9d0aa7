// The Morse operators. Each changes nothing if it fails, nor where `apply` is false.
#pragma once

#include "strata/derived.h"

// The case of a local operator, and what it adds to the counts of its dimension.
typedef struct MorseCase {
  const char *name;
  int strata, boundaries, euler;
} MorseCase;

// A global vertex, or STRATA_NONE for a new one at the point.
typedef struct MorseCorner {
  uint32_t vertex;
  Point point;
} MorseCorner;

// Adds a new stratum, whose first simplex is `first`. More corners than one simplex takes make a
// polyline, or a fan of triangles around the first. Only a polyline can be closed.
bool morse_create(Strata *strata, int dimension, const MorseCorner *corners, size_t count,
                  bool closed, Place *first);

// Unglues all the facets of a simplex at once, and removes it.
bool morse_remove(Strata *strata, Place place, bool apply);

// The local operators. Ungluing reports the case that would glue it again, with the signs changed.
bool morse_glue(Strata *strata, Place a, Place b, bool apply, MorseCase *report);
bool morse_unglue(Strata *strata, Place place, bool apply, MorseCase *report);

// Glues all pairs of free facets with the same global vertices. Only the result must be a manifold.
bool morse_glue_all(Strata *strata, bool apply);

// The global operators. The vertices of `b` give way to the nearest ones of `a`; a split gives a
// local cell new global vertices wherever it shares them.
bool morse_identify(Strata *strata, VertexSet a, VertexSet b, bool apply);
bool morse_split(Strata *strata, Place place, bool apply);
