// The Delaunay triangulation of points in a plane, which are called sites. Four more sites, the
// corners of a far square called the frame, surround them, so that each new site falls in a
// triangle.
#pragma once

#include "base/vector.h"
#include "contours/predicates.h"

// The first sites are the frame's corners. The first triangles close it from behind, so that every
// half-edge has a twin.
enum { FRAME_SITES = 4, BACK_TRIANGLES = 2 };
#define NO_INDEX UINT32_MAX

// The other sites stay within this of the origin on each axis.
#define SITE_LIMIT 0x1p54

// Triangle t has the half-edges 3t to 3t + 2, anticlockwise.
typedef struct HalfEdge {
  uint32_t from, twin;
} HalfEdge;

typedef struct Delaunay {
  VECTOR(VoronoiSite) sites;
  VECTOR(uint32_t) leaving; // a half-edge from each site that has been inserted
  VECTOR(HalfEdge) edges;
  VECTOR(uint32_t) unchecked; // during an insertion, the half-edges that may need a flip
} Delaunay;

// Sets up the frame in a zeroed triangulation.
bool delaunay_start(Delaunay *delaunay);
void delaunay_free(Delaunay *delaunay);

// Gives a site the next number, without inserting it.
bool delaunay_add(Delaunay *delaunay, VoronoiSite site);

// Inserts a site that was added. The search for its triangle starts at the inserted site `near`.
// Fails if another site is in the same place.
bool delaunay_insert(Delaunay *delaunay, uint32_t site, uint32_t near);

// Flips edges until all are Delaunay again, after the weights have changed.
bool delaunay_restore(Delaunay *delaunay);

// A triangle that holds the point, found by a walk from the site `near`.
uint32_t delaunay_locate(const Delaunay *delaunay, VoronoiSite point, uint32_t near);

// The half-edge between two sites, or NO_INDEX.
uint32_t delaunay_find(const Delaunay *delaunay, uint32_t from, uint32_t to);

static inline uint32_t edge_next(uint32_t edge) {
  return edge % 3 == 2 ? edge - 2 : edge + 1;
}

static inline uint32_t edge_from(const Delaunay *delaunay, uint32_t edge) {
  return delaunay->edges.items[edge].from;
}

static inline uint32_t edge_to(const Delaunay *delaunay, uint32_t edge) {
  return edge_from(delaunay, edge_next(edge));
}

static inline uint32_t edge_twin(const Delaunay *delaunay, uint32_t edge) {
  return delaunay->edges.items[edge].twin;
}

// The third corner of the half-edge's triangle.
static inline uint32_t edge_facing(const Delaunay *delaunay, uint32_t edge) {
  return edge_to(delaunay, edge_next(edge));
}

// The next half-edge from the same site, or NO_INDEX after the last.
static inline uint32_t edge_around(const Delaunay *delaunay, uint32_t edge) {
  const uint32_t next = edge_next(edge_twin(delaunay, edge));
  return next == delaunay->leaving.items[edge_from(delaunay, edge)] ? NO_INDEX : next;
}

#define FOR_EACH_LEAVING(edge, delaunay, site)                                                     \
  for (uint32_t edge = (delaunay)->leaving.items[site]; (edge) != NO_INDEX;                        \
       (edge) = edge_around(delaunay, edge))
