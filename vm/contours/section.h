// From the edges of one plane, as they were drawn, to a Section.
#pragma once

#include "contours/stack.h"

typedef struct PlaneEdge {
  PlanePoint ends[2];
} PlaneEdge;

typedef VECTOR(PlaneEdge) PlaneEdges;

typedef struct Cleaning {
  double rounding;  // given: a point that is no further across an edge is taken to lie on it
  size_t touches;   // grows by the points at which loops were parted
  bool crossed;     // whether a failure is due to edges that cross
  PlanePoint place; // where they do
} Cleaning;

// Fills an empty section with the sum modulo 2 of edges that form closed paths, and uses them up.
// Its loops have the inside on their left, and do not depend on the order of the edges.
bool section_from_edges(Section *section, PlaneEdges *edges, Cleaning *cleaning);

// For loops that have the inside on their left.
double section_area(const Section *section);

void section_free(Section *section);
