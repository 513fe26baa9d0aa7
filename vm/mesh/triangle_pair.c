// The separating axis test: two convex shapes are apart if their projections on some axis are. Any
// such axis is a proof, so the rounding of an axis does no harm, and coplanar triangles need no
// case of their own.
#include "mesh/triangle_pair.h"

// How far a projection on the axis can move when each coordinate moves by `clearance`.
static double margin(Point axis, double clearance) {
  return clearance * (fabs(axis.at[0]) + fabs(axis.at[1]) + fabs(axis.at[2]));
}

typedef struct Interval {
  double low, high;
} Interval;

static inline Interval project(const Point *corners, Point axis) {
  const double first = vector_dot(corners[0].at, axis.at);
  Interval result = {first, first};
  for (int k = 1; k < 3; k++) {
    const double value = vector_dot(corners[k].at, axis.at);
    result.low = value < result.low ? value : result.low;
    result.high = value > result.high ? value : result.high;
  }
  return result;
}

static inline bool axis_separates(Point axis, const Point *a, const Point *b, double clearance) {
  const Interval of_a = project(a, axis);
  const Interval of_b = project(b, axis);
  const double least = margin(axis, clearance);
  return of_a.low - of_b.high > least || of_b.low - of_a.high > least;
}

// `a` may be a segment, with a corner twice.
static bool are_apart(const Point *a, const Point *b, double clearance) {
  const Point normal_a = triangle_normal(a[0], a[1], a[2]);
  const Point normal_b = triangle_normal(b[0], b[1], b[2]);
  if (axis_separates(normal_b, a, b, clearance) || axis_separates(normal_a, a, b, clearance))
    return true;
  Point edges_a[3];
  Point edges_b[3];
  for (int k = 0; k < 3; k++) {
    edges_a[k] = point_minus(a[(k + 1) % 3], a[k]);
    edges_b[k] = point_minus(b[(k + 1) % 3], b[k]);
    if (axis_separates(point_cross(normal_b, edges_b[k]), a, b, clearance) ||
        axis_separates(point_cross(normal_b, edges_a[k]), a, b, clearance)) {
      return true;
    }
  }
  for (int k = 0; k < 9; k++) {
    if (axis_separates(point_cross(edges_a[k / 3], edges_b[k % 3]), a, b, clearance)) return true;
  }
  return false;
}

// For triangles that share their first corner, at the origin. If they meet anywhere else, then the
// edge opposite that corner in one of them meets the other triangle.
static bool meet_beyond_corner(const Point *a, const Point *b, double clearance) {
  Point axis;
  for (int k = 0; k < 3; k++) axis.at[k] = a[1].at[k] + a[2].at[k] - b[1].at[k] - b[2].at[k];
  const Point edge_a[] = {a[1], a[2], a[2]};
  const Point edge_b[] = {b[1], b[2], b[2]};
  const double least = margin(axis, clearance);
  if (project(edge_a, axis).low > least && project(edge_b, axis).high < -least) return false;
  return !are_apart(edge_a, b, clearance) || !are_apart(edge_b, a, clearance);
}

// Triangles that share their first two corners meet elsewhere only if folded flat on each other.
static bool meet_beyond_edge(const Point *a, const Point *b, double clearance) {
  const Point normal = point_cross(a[1], a[2]);
  return vector_dot(normal.at, point_cross(b[1], b[2]).at) > 0 &&
         fabs(vector_dot(normal.at, b[2].at)) <= margin(normal, clearance);
}

static void swap_corners(Triangle *triangle, int i, int j) {
  const uint32_t corner = triangle->corners[i];
  triangle->corners[i] = triangle->corners[j];
  triangle->corners[j] = corner;
}

bool triangles_meet(const Mesh *mesh, uint32_t first, uint32_t second, double clearance) {
  Triangle one = mesh->triangles.items[first];
  Triangle other = mesh->triangles.items[second];
  int shared = 0; // these corners go to the front of both
  for (int i = 0; i < 3; i++) {
    for (int j = shared; j < 3; j++) {
      if (one.corners[i] != other.corners[j]) continue;
      swap_corners(&one, shared, i);
      swap_corners(&other, shared, j);
      shared++;
      break;
    }
  }
  const Point *points = mesh->vertices.items;
  Point a[3];
  Point b[3];
  for (int k = 0; k < 3; k++) {
    a[k] = point_minus(points[one.corners[k]], points[one.corners[0]]);
    b[k] = point_minus(points[other.corners[k]], points[one.corners[0]]);
  }
  if (shared == 0) return !are_apart(a, b, clearance);
  if (shared == 1) return meet_beyond_corner(a, b, clearance);
  return shared == 3 || meet_beyond_edge(a, b, clearance);
}
