// Lawson's method: split the triangle that holds a new site, and flip edges until all are Delaunay.
#include "contours/delaunay.h"

#include "base/error.h"
#include "base/task.h"

#define FRAME (INT64_C(1) << 59)

enum { MAX_SITES = 1 << 28 };

static void join(Delaunay *delaunay, uint32_t a, uint32_t b) {
  delaunay->edges.items[a].twin = b;
  delaunay->edges.items[b].twin = a;
}

static void set_corners(Delaunay *delaunay, uint32_t edge, uint32_t a, uint32_t b, uint32_t c) {
  const uint32_t corners[3] = {a, b, c};
  for (int k = 0; k < 3; k++, edge = edge_next(edge)) {
    delaunay->edges.items[edge].from = corners[k];
    delaunay->leaving.items[corners[k]] = edge;
  }
}

bool delaunay_add(Delaunay *delaunay, VoronoiSite site) {
  if (delaunay->sites.count >= MAX_SITES) return FAIL("a plane has more than 2^28 points");
  return VECTOR_PUSH(&delaunay->sites, site) && VECTOR_PUSH(&delaunay->leaving, NO_INDEX);
}

bool delaunay_start(Delaunay *delaunay) {
  static const VoronoiSite frame[FRAME_SITES] = {
      {-FRAME, -FRAME, 0}, {FRAME, -FRAME, 0}, {FRAME, FRAME, 0}, {-FRAME, FRAME, 0}};
  static const uint32_t triangles[4][3] = {{1, 0, 3}, {3, 2, 1}, {0, 1, 2}, {2, 3, 0}};
  static const uint32_t twins[6][2] = {{0, 6}, {1, 10}, {2, 5}, {3, 9}, {4, 7}, {8, 11}};
  for (int k = 0; k < FRAME_SITES; k++) {
    if (!delaunay_add(delaunay, frame[k])) return false;
  }
  if (!VECTOR_RESERVE(&delaunay->edges, 12)) return false;
  delaunay->edges.count = 12;
  for (uint32_t t = 0; t < 4; t++) {
    set_corners(delaunay, 3 * t, triangles[t][0], triangles[t][1], triangles[t][2]);
  }
  for (int k = 0; k < 6; k++) join(delaunay, twins[k][0], twins[k][1]);
  return true;
}

void delaunay_free(Delaunay *delaunay) {
  VECTOR_FREE(&delaunay->sites);
  VECTOR_FREE(&delaunay->leaving);
  VECTOR_FREE(&delaunay->edges);
  VECTOR_FREE(&delaunay->unchecked);
}

// A walk towards a point never circles in a Delaunay triangulation.
uint32_t delaunay_locate(const Delaunay *delaunay, VoronoiSite point, uint32_t near) {
  const VoronoiSite *sites = delaunay->sites.items;
  uint32_t edge = near < FRAME_SITES ? 3 * BACK_TRIANGLES : delaunay->leaving.items[near];
  for (int passed = 0; passed < 3; passed++, edge = edge_next(edge)) {
    if (site_turn(sites[edge_from(delaunay, edge)], sites[edge_to(delaunay, edge)], point) < 0) {
      edge = edge_twin(delaunay, edge);
      passed = 0;
    }
  }
  return edge / 3;
}

uint32_t delaunay_find(const Delaunay *delaunay, uint32_t from, uint32_t to) {
  FOR_EACH_LEAVING(edge, delaunay, from) {
    if (edge_to(delaunay, edge) == to) return edge;
  }
  return NO_INDEX;
}

// Whether the corner that faces the edge is inside the circle of the twin's triangle. The edge's
// own triangle would not do: it is flat when a new site has landed on the edge.
static bool must_flip(const Delaunay *delaunay, uint32_t edge) {
  const uint32_t twin = edge_twin(delaunay, edge);
  if (edge < 3 * BACK_TRIANGLES || twin < 3 * BACK_TRIANGLES) return false;
  const VoronoiSite *sites = delaunay->sites.items;
  const VoronoiSite a = sites[edge_from(delaunay, edge)];
  return bisector_side(bisector(a, sites[edge_to(delaunay, edge)]),
                       bisector(a, sites[edge_facing(delaunay, twin)]),
                       bisector(a, sites[edge_facing(delaunay, edge)])) < 0;
}

// Swaps the diagonal between two triangles. Afterwards, the numbers of the edge and of its twin
// name the two sides opposite `site`, which are the next to be checked.
static void flip(Delaunay *delaunay, uint32_t edge) {
  const uint32_t twin = edge_twin(delaunay, edge);
  const uint32_t a = edge_from(delaunay, edge);
  const uint32_t b = edge_to(delaunay, edge);
  const uint32_t site = edge_facing(delaunay, edge);
  const uint32_t beyond = edge_facing(delaunay, twin);
  const uint32_t outside_b_site = edge_twin(delaunay, edge_next(edge));
  const uint32_t outside_a_beyond = edge_twin(delaunay, edge_next(twin));
  const uint32_t outside_beyond_b = edge_twin(delaunay, edge_next(edge_next(twin)));
  set_corners(delaunay, edge, a, beyond, site);
  set_corners(delaunay, twin, beyond, b, site);
  join(delaunay, edge, outside_a_beyond);
  join(delaunay, twin, outside_beyond_b);
  join(delaunay, edge_next(twin), outside_b_site);
  join(delaunay, edge_next(edge), edge_next(edge_next(twin)));
}

bool delaunay_insert(Delaunay *delaunay, uint32_t site, uint32_t near) {
  const VoronoiSite point = delaunay->sites.items[site];
  const uint32_t first = 3 * delaunay_locate(delaunay, point, near);
  HalfEdge sides[3];
  for (uint32_t k = 0; k < 3; k++) {
    sides[k] = delaunay->edges.items[first + k];
    const VoronoiSite corner = delaunay->sites.items[sides[k].from];
    if (corner.x == point.x && corner.y == point.y) return FAIL("two points coincide");
  }
  if (!VECTOR_RESERVE(&delaunay->edges, 6)) return false;
  const uint32_t added = (uint32_t)delaunay->edges.count;
  const uint32_t bases[3] = {first, added, added + 3};
  delaunay->edges.count += 6;
  for (int k = 0; k < 3; k++) {
    set_corners(delaunay, bases[k], sides[k].from, sides[(k + 1) % 3].from, site);
    join(delaunay, bases[k], sides[k].twin);
    join(delaunay, bases[k] + 1, bases[(k + 1) % 3] + 2);
    if (!VECTOR_PUSH(&delaunay->unchecked, bases[k])) return false;
  }
  while (delaunay->unchecked.count > 0) {
    const uint32_t edge = delaunay->unchecked.items[delaunay->unchecked.count - 1];
    if (!must_flip(delaunay, edge)) {
      delaunay->unchecked.count--;
      continue;
    }
    if (!VECTOR_PUSH(&delaunay->unchecked, edge_twin(delaunay, edge))) return false;
    flip(delaunay, edge);
  }
  return true;
}

bool delaunay_restore(Delaunay *delaunay) {
  for (bool flipped = true; flipped;) {
    flipped = false;
    for (uint32_t edge = 0; edge < delaunay->edges.count; edge++) {
      while (must_flip(delaunay, edge)) {
        flip(delaunay, edge);
        flipped = true;
      }
    }
    if (!task_continues()) return false;
  }
  return true;
}
