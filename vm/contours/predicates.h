// Exact tests on points of a plane, for Delaunay triangulations and Voronoi diagrams.
#pragma once

#include "base/wide.h"

#include <math.h>

// A point with whole coordinates below 2^60 in magnitude. Its weight is subtracted from every
// squared distance to it. Weights only break ties: they are too small to leave a site without a
// Voronoi cell.
typedef struct VoronoiSite {
  int64_t x, y;
  Int128 weight;
} VoronoiSite;

// The line of the points o that are as far from p as from q: 2 o . (q - p) = lift.
typedef struct Bisector {
  int64_t x, y;
  Int128 lift;
} Bisector;

static inline Bisector bisector(VoronoiSite p, VoronoiSite q) {
  const int64_t x = q.x - p.x;
  const int64_t y = q.y - p.y;
  return (Bisector){x, y, (Int128)x * (q.x + p.x) + (Int128)y * (q.y + p.y) - q.weight + p.weight};
}

static inline VoronoiSite site_moved(VoronoiSite site, VoronoiSite by) {
  return (VoronoiSite){site.x + by.x, site.y + by.y, site.weight};
}

// Positive if the three turn anticlockwise.
static inline Int128 site_turn(VoronoiSite a, VoronoiSite b, VoronoiSite c) {
  return (Int128)(b.x - a.x) * (c.y - a.y) - (Int128)(b.y - a.y) * (c.x - a.x);
}

static inline double site_distance(VoronoiSite a, VoronoiSite b) {
  return hypot((double)(a.x - b.x), (double)(a.y - b.y));
}

// Takes the point at which `first` and `second` cross. Negative if the q of `judge` is nearer to
// that point than its p, positive if it is further, and zero for a tie.
int bisector_side(Bisector first, Bisector second, Bisector judge);

// Where two bisectors cross, rounded.
void bisector_crossing(Bisector first, Bisector second, double crossing[2]);
