// A sweep over the edges of a plane. It splits them at the points that lie on them, cancels what
// is covered twice, finds crossings, and links the pieces into loops. All its decisions are exact.
#pragma once

#include "contours/section.h"

// Vertices and pieces count from 1, and 0 is none.
typedef struct Piece {
  uint32_t low, high;    // its vertices, in the order of the sweep
  uint32_t edge;         // that it is a part of
  uint32_t next;         // in its loop; until then, among those that wait at `low`
  uint32_t below, above; // in the tree of the pieces that the sweep line meets
  bool traced;
  bool forward; // its loop goes from low to high, so the inside is above it
  bool cut;     // it leads to a point that loops share, and turns left there
} Piece;

typedef struct EdgeSweep {
  VECTOR(PlanePoint) vertices;
  VECTOR(Piece) pieces;
  VECTOR(uint32_t) order; // the kept pieces, as the sweep met them
  size_t touches;
  bool crossed;
  uint32_t crossing[2]; // the two edges
} EdgeSweep;

// Fails where edges cross. Start with a zeroed sweep, and free it in any case.
bool edge_sweep_run(EdgeSweep *sweep, const PlaneEdges *edges);
void edge_sweep_free(EdgeSweep *sweep);
