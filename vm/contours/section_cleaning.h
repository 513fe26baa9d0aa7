// Cleans the edges of one plane, as they were drawn, into the simple loops of a Section.
//
// Stretches that are drawn twice cancel. Where loops touch at a point, the tips of their corners
// are cut off, so that the loops come apart. Edges that cross by more than rounding are an error.
#pragma once

#include "contours/section.h"

typedef struct Cleaning {
  double rounding;  // in: an edge that ends this near beyond another only touches it
  size_t touches;   // out: grows by the number of points at which loops were parted
  bool crossed;     // out: whether a failure is due to edges that cross
  PlanePoint place; // out: where those edges cross
} Cleaning;

// Fills an empty section from edges that form closed paths, and may overwrite the edges. The loops
// have the inside on their left, and do not depend on the order of the edges.
bool section_from_edges(Section *section, PlaneEdges *edges, Cleaning *cleaning);
