#include "mesh/pinched_edges.h"

#include "mesh/measures.h"
#include "mesh/stars.h"

#include <float.h>

static const double shift_share = 1e-3;

static Point unit_normal(const Mesh *mesh, uint32_t triangle) {
  Point normal = mesh_normal(mesh, triangle);
  vector_normalize(normal.at);
  return normal;
}

// `own` is a triangle at `vertex` that leaves along the edge to own.next. Finds the triangle that
// is met first when turning about that edge towards the inside. NULL unless the edge is pinched.
static const Wedge *find_partner(const Mesh *mesh, const Stars *stars, uint32_t vertex, Wedge own) {
  const Wedge *first = &stars->wedges[stars->starts[vertex]];
  const Wedge *end = &stars->wedges[stars->starts[vertex + 1]];
  int arriving = 0;
  for (const Wedge *other = first; other < end; other++) arriving += other->previous == own.next;
  if (arriving < 2) return NULL;
  const Point *points = mesh->vertices.items;
  const Point outward = unit_normal(mesh, own.triangle);
  Point across = point_cross(outward, point_minus(points[own.next], points[vertex]));
  vector_normalize(across.at);
  const Wedge *partner = NULL;
  double least = INFINITY;
  for (const Wedge *other = first; other < end; other++) {
    if (other->previous != own.next) continue;
    const Point apex = point_minus(points[other->next], points[vertex]);
    double angle = atan2(-vector_dot(apex.at, outward.at), vector_dot(apex.at, across.at));
    if (angle <= 0) angle += 2 * M_PI;
    if (angle < least) {
      least = angle;
      partner = other;
    }
  }
  return partner;
}

// Where `middles` keeps the new vertex of the triangle's edge that starts at `vertex`.
static size_t edge_slot(const Mesh *mesh, uint32_t triangle, uint32_t vertex) {
  const uint32_t *corners = mesh->triangles.items[triangle].corners;
  return 3 * (size_t)triangle + (corners[1] == vertex) + 2 * (size_t)(corners[2] == vertex);
}

static bool add_middles(Mesh *mesh, const Stars *stars, uint32_t *middles) {
  const double least_shift = 8 * FLT_EPSILON * mesh_max_coordinate(mesh);
  const size_t count = mesh->vertices.count;
  for (uint32_t vertex = 0; vertex < count; vertex++) {
    for (size_t w = stars->starts[vertex]; w < stars->starts[vertex + 1]; w++) {
      const Wedge own = stars->wedges[w];
      const Wedge *partner = vertex < own.next ? find_partner(mesh, stars, vertex, own) : NULL;
      if (partner == NULL) continue;
      Point middle = mesh->vertices.items[vertex];
      const Point edge = point_minus(mesh->vertices.items[own.next], middle);
      const Point other = unit_normal(mesh, partner->triangle);
      Point outward = unit_normal(mesh, own.triangle);
      for (int k = 0; k < 3; k++) outward.at[k] += other.at[k];
      vector_normalize(outward.at);
      const double shift = fmax(shift_share * point_length(edge), least_shift);
      for (int k = 0; k < 3; k++) middle.at[k] += edge.at[k] / 2 - shift * outward.at[k];
      middles[edge_slot(mesh, own.triangle, vertex)] = (uint32_t)mesh->vertices.count;
      middles[edge_slot(mesh, partner->triangle, own.next)] = (uint32_t)mesh->vertices.count;
      if (!VECTOR_PUSH(&mesh->vertices, middle)) return false;
    }
  }
  return true;
}

// Replaces a triangle by a fan round one of the middles of its edges, which are 0 for a whole edge.
static bool cut_triangle(Mesh *mesh, size_t t, const uint32_t *middles) {
  uint32_t ring[6];
  int count = 0;
  int start = -1; // the place of a middle in the ring
  for (int k = 0; k < 3; k++) {
    ring[count++] = mesh->triangles.items[t].corners[k];
    if (middles[k] == 0) continue;
    start = count;
    ring[count++] = middles[k];
  }
  for (int k = 1; start >= 0 && k + 1 < count; k++) {
    const Triangle part = {{ring[start], ring[(start + k) % count], ring[(start + k + 1) % count]}};
    if (k == 1) {
      mesh->triangles.items[t] = part;
    } else if (!VECTOR_PUSH(&mesh->triangles, part)) {
      return false;
    }
  }
  return true;
}

bool mesh_part_pinched_edges(Mesh *mesh) {
  const size_t count = mesh->triangles.count;
  Stars stars;
  uint32_t *middles =
      stars_find(&stars, mesh) ? memory_zeroed(3 * count + 1, sizeof *middles) : NULL;
  bool ok = middles != NULL && add_middles(mesh, &stars, middles);
  for (size_t t = 0; ok && t < count; t++) ok = cut_triangle(mesh, t, &middles[3 * t]);
  memory_free(middles);
  stars_free(&stars);
  return ok;
}
