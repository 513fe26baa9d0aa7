#include "mesh/isotropic.h"

#include "base/error.h"
#include "base/task.h"
#include "mesh/filling.h"
#include "mesh/measures.h"
#include "mesh/patches.h"

#include <stdlib.h>

// Sizes shrink only after the first rounds, which remove the short edges of the original.
enum { ROUNDS = 12, COARSENING_ROUNDS = 4 };

// An edge is split above, and collapsed below, these multiples of its size.
static const double too_long = 1.4, too_short = 0.7;

// The *quality* of a triangle is the sine of its least angle. These are about 30 and 22 degrees.
static const double good_quality = 0.5, poor_quality = 0.38;

// By how much the size may grow along an edge, as a share of the edge's length.
static const double grading = 0.5;

typedef struct Edge {
  double length;
  uint32_t from, to;
} Edge;

typedef struct Remesher {
  EditedSurface surface;
  VECTOR(double) sizes; // by vertex
  VECTOR(Edge) edges;
  double tolerance, least_size;
  bool mending; // whether the coarsening is over
} Remesher;

static Point place_of(const Remesher *r, uint32_t vertex) {
  return r->surface.mesh.vertices.items[vertex];
}

static double distance(const Remesher *r, uint32_t a, uint32_t b) {
  return point_length(point_minus(place_of(r, a), place_of(r, b)));
}

static double edge_size(const Remesher *r, uint32_t a, uint32_t b) {
  return (r->sizes.items[a] + r->sizes.items[b]) / 2;
}

static Point normal_of(const Remesher *r, Triangle t) {
  return triangle_normal(place_of(r, t.corners[0]), place_of(r, t.corners[1]),
                         place_of(r, t.corners[2]));
}

static Point moved_along(Point place, Point direction, double amount) {
  for (int k = 0; k < 3; k++) place.at[k] += amount * direction.at[k];
  return place;
}

static double cosine_between(const Remesher *r, Triangle a, Triangle b) {
  Point normals[] = {normal_of(r, a), normal_of(r, b)};
  vector_normalize(normals[0].at);
  vector_normalize(normals[1].at);
  return vector_dot(normals[0].at, normals[1].at);
}

static double quality(const Remesher *r, Triangle t) {
  const double a = distance(r, t.corners[0], t.corners[1]);
  const double b = distance(r, t.corners[1], t.corners[2]);
  const double c = distance(r, t.corners[2], t.corners[0]);
  const double longer_two = fmax(a * b, fmax(b * c, c * a));
  return longer_two > 0 ? point_length(normal_of(r, t)) / longer_two : 0;
}

static Triangle old_triangle(const Remesher *r, const Patch *patch, size_t k) {
  return r->surface.mesh.triangles.items[patch->old[k]];
}

static double old_quality(const Remesher *r, const Patch *patch) {
  double least = 1;
  for (size_t k = 0; k < patch->old_count; k++)
    least = fmin(least, quality(r, old_triangle(r, patch, k)));
  return least;
}

static double new_quality(const Remesher *r, const Patch *patch) {
  double least = 1;
  for (size_t k = 0; k < patch->new_count; k++) least = fmin(least, quality(r, patch->new[k]));
  return least;
}

// The cosine of the sharpest turn between the normals at an edge of these triangles. They are the
// old or the new ones of a patch.
static double sharpest_fold(const Remesher *r, const Triangle *triangles, size_t count) {
  double least = 1;
  for (size_t t = 0; t < count; t++) {
    for (int k = 0; k < 3; k++) {
      const uint32_t from = triangles[t].corners[k];
      const uint32_t to = triangles[t].corners[(k + 1) % 3];
      const Triangle *across = NULL;
      for (size_t other = 0; across == NULL && other < 3 * count; other++) {
        const uint32_t *c = triangles[other / 3].corners;
        if (c[other % 3] == to && c[(other + 1) % 3] == from) across = &triangles[other / 3];
      }
      if (across != NULL && from < to) continue;
      if (across == NULL)
        across = &r->surface.mesh.triangles.items[edited_find_edge(&r->surface, to, from) / 3];
      least = fmin(least, cosine_between(r, triangles[t], *across));
    }
  }
  return least;
}

// The checked points keep to a share of the tolerance, and the rest is for the points between them.
// A change must not sharpen a fold beyond 110 degrees. One that mends a thin triangle gets a larger
// share, and may fold by 150 degrees.
static bool try_patch(Remesher *r, const Patch *patch) {
  const double before = old_quality(r, patch);
  const bool mends = r->mending && before < poor_quality && new_quality(r, patch) > 1.1 * before;
  const double fold = sharpest_fold(r, patch->new, patch->new_count);
  if (fold < (mends ? -0.87 : -0.35)) {
    Triangle old[PATCH_MOST_TRIANGLES];
    for (size_t k = 0; k < patch->old_count; k++) old[k] = old_triangle(r, patch, k);
    if (fold < sharpest_fold(r, old, patch->old_count) - 1e-3) return false;
  }
  return edited_try_patch(&r->surface, patch, (mends ? 0.87 : 0.75) * r->tolerance);
}

static int compare_edges(const void *first, const void *second) {
  const Edge *a = first;
  const Edge *b = second;
  if (a->length != b->length) return a->length < b->length ? -1 : 1;
  if (a->from != b->from) return a->from < b->from ? -1 : 1;
  return (a->to > b->to) - (a->to < b->to);
}

// Lists the edges whose length over their size is between the limits, the shortest first.
static bool list_edges(Remesher *r, double low, double high) {
  r->edges.count = 0;
  for (size_t t = 0; t < r->surface.mesh.triangles.count; t++) {
    const uint32_t *c = r->surface.mesh.triangles.items[t].corners;
    for (int k = 0; k < 3 && c[0] != NO_VERTEX; k++) {
      if (c[k] > c[(k + 1) % 3]) continue;
      const Edge edge = {distance(r, c[k], c[(k + 1) % 3]), c[k], c[(k + 1) % 3]};
      const double ratio = edge.length / edge_size(r, edge.from, edge.to);
      if (ratio >= low && ratio < high && !VECTOR_PUSH(&r->edges, edge)) return false;
    }
  }
  if (r->edges.count > 0) qsort(r->edges.items, r->edges.count, sizeof(Edge), compare_edges);
  return task_continues();
}

// A change that needs a new vertex takes the last one, the *spare*, which is in no triangle.
static uint32_t spare(const Remesher *r) {
  return (uint32_t)r->sizes.count - 1;
}

static bool add_spare(Remesher *r) {
  return edited_add_vertex(&r->surface, (Point){{0}}) && VECTOR_PUSH(&r->sizes, 0);
}

static void set_spare(Remesher *r, Point place, double size) {
  r->surface.mesh.vertices.items[spare(r)] = place;
  r->sizes.items[spare(r)] = size;
}

// Starts a patch with the two triangles at an edge, and gives their far corners: that on the left
// of the edge first. False if the edge is gone.
static bool take_edge(const Remesher *r, Edge edge, Patch *patch, uint32_t far[2]) {
  const uint32_t left = edited_find_edge(&r->surface, edge.from, edge.to);
  if (left == LIST_END) return false;
  const uint32_t right = edited_find_edge(&r->surface, edge.to, edge.from);
  patch->old[0] = left / 3;
  patch->old[1] = right / 3;
  patch->old_count = 2;
  far[0] = edited_vertex(&r->surface, left, 2);
  far[1] = edited_vertex(&r->surface, right, 2);
  return far[0] != far[1];
}

static bool split_long_edges(Remesher *r) {
  for (bool any = true; any;) {
    any = false;
    if (!list_edges(r, too_long, INFINITY)) return false;
    for (size_t e = r->edges.count; e-- > 0;) {
      const Edge edge = r->edges.items[e];
      const uint32_t middle = spare(r);
      Patch patch;
      uint32_t far[2];
      if (!take_edge(r, edge, &patch, far)) continue;
      set_spare(r, point_between(place_of(r, edge.from), place_of(r, edge.to), 0.5),
                edge_size(r, edge.from, edge.to));
      const uint32_t ring[] = {edge.to, far[0], edge.from, far[1], edge.to};
      for (size_t k = 0; k < 4; k++) patch.new[k] = (Triangle){{middle, ring[k], ring[k + 1]}};
      patch.new_count = 4;
      if (!edited_refine_patch(&r->surface, &patch) || !add_spare(r)) return false;
      any = true;
    }
  }
  return true;
}

// Adds the triangles at a vertex to a patch, and for each a new one that has the spare in place of
// the vertex. It skips those that also have the vertex `other`. False if the patch is full.
static bool take_star(const Remesher *r, uint32_t vertex, uint32_t other, Patch *patch) {
  const EditedSurface *surface = &r->surface;
  for (uint32_t c = surface->first_corners.items[vertex]; c != LIST_END;
       c = edited_next_corner(surface, c)) {
    const Triangle triangle = {
        {spare(r), edited_vertex(surface, c, 1), edited_vertex(surface, c, 2)}};
    if (triangle.corners[1] == other || triangle.corners[2] == other) continue;
    if (patch->old_count == PATCH_MOST_TRIANGLES) return false;
    patch->old[patch->old_count++] = c / 3;
    patch->new[patch->new_count++] = triangle;
  }
  return true;
}

// A collapse keeps the topology if the new triangles form a ring with no vertex twice.
static bool is_simple_ring(const Patch *patch) {
  for (size_t k = 0; k < patch->new_count; k++) {
    for (size_t other = 0; other < k; other++) {
      if (patch->new[k].corners[1] == patch->new[other].corners[1]) return false;
    }
  }
  return patch->new_count >= 3;
}

// The sum of the normals of the new triangles, which does not depend on the place of the spare.
static Point ring_normal(const Remesher *r, const Patch *patch) {
  Point sum = {{0}};
  for (size_t k = 0; k < patch->new_count; k++)
    sum = moved_along(sum, normal_of(r, patch->new[k]), 1);
  return sum;
}

// The point over `place` at which the spare leaves the enclosed volume as it is.
static Point keeping_volume(const Remesher *r, const Patch *patch, Point place) {
  double sixfold = 0;
  for (size_t k = 0; k < patch->old_count; k++) {
    const Triangle old = old_triangle(r, patch, k);
    sixfold += vector_dot(point_minus(place_of(r, old.corners[0]), place).at, normal_of(r, old).at);
  }
  const Point normal = ring_normal(r, patch);
  const double size = vector_dot(normal.at, normal.at);
  return size > 0 ? moved_along(place, normal, sixfold / size) : place;
}

static bool has_long_spoke(const Remesher *r, const Patch *patch) {
  for (size_t k = 0; k < patch->new_count; k++) {
    const uint32_t *c = patch->new[k].corners;
    if (distance(r, c[0], c[1]) > too_long * edge_size(r, c[0], c[1])) return true;
  }
  return false;
}

static bool collapse(Remesher *r, Edge edge) {
  Patch patch;
  uint32_t far[2];
  patch.new_count = 0;
  if (!take_edge(r, edge, &patch, far) || !take_star(r, edge.from, edge.to, &patch) ||
      !take_star(r, edge.to, edge.from, &patch) || !is_simple_ring(&patch))
    return false;
  const double size = edge_size(r, edge.from, edge.to);
  const double least = fmin(poor_quality, old_quality(r, &patch));
  const Point middle = point_between(place_of(r, edge.from), place_of(r, edge.to), 0.5);
  set_spare(r, middle, size);
  Point centre = {{0}};
  for (size_t k = 0; k < patch.new_count; k++)
    centre = point_between(centre, place_of(r, patch.new[k].corners[1]), 1 / (double)(k + 1));
  const Point places[] = {keeping_volume(r, &patch, middle), place_of(r, edge.from),
                          place_of(r, edge.to), middle, point_between(middle, centre, 0.3)};
  for (int k = 0; k < (r->mending && least < poor_quality ? 5 : 3); k++) {
    set_spare(r, places[k], size);
    // An edge that is far too short must go, even if a later split has to follow.
    if (edge.length > size / 5 && has_long_spoke(r, &patch)) continue;
    if (new_quality(r, &patch) > 0.7 * least && try_patch(r, &patch)) return true;
  }
  return false;
}

static bool collapse_short_edges(Remesher *r) {
  bool ok = list_edges(r, 0, too_short);
  for (size_t e = 0; ok && e < r->edges.count; e++)
    ok = (!collapse(r, r->edges.items[e]) || add_spare(r)) && task_continues();
  return ok;
}

static bool flip_edges(Remesher *r) {
  if (!list_edges(r, 0, INFINITY)) return false;
  for (size_t e = r->edges.count; e-- > 0;) {
    const Edge edge = r->edges.items[e];
    Patch patch;
    uint32_t far[2];
    if (!take_edge(r, edge, &patch, far) ||
        edited_find_edge(&r->surface, far[0], far[1]) != LIST_END)
      continue;
    patch.new[0] = (Triangle){{edge.from, far[1], far[0]}};
    patch.new[1] = (Triangle){{edge.to, far[0], far[1]}};
    patch.new_count = 2;
    if (new_quality(r, &patch) > 1.01 * old_quality(r, &patch)) try_patch(r, &patch);
    if (!task_continues()) return false;
  }
  return true;
}

// Moves a vertex sideways toward the middle of its neighbours, and along its normal by the mean
// distance from the middles of its edges to the original. The two surfaces then weave through each
// other, and enclose about the same volume.
static bool relax(Remesher *r, uint32_t vertex) {
  EditedSurface *surface = &r->surface;
  Patch patch;
  patch.old_count = patch.new_count = 0;
  if (!take_star(r, vertex, NO_VERTEX, &patch) || patch.new_count == 0) return false;
  const Point place = place_of(r, vertex);
  const double share = 1 / (double)patch.new_count;
  set_spare(r, place, r->sizes.items[vertex]);
  Point normal = ring_normal(r, &patch);
  vector_normalize(normal.at);
  Point step = {{0}};
  double rise = 0;
  for (size_t k = 0; k < patch.new_count; k++) {
    const Point neighbor = place_of(r, patch.new[k].corners[1]);
    const Point middle = point_between(place, neighbor, 0.5);
    step = moved_along(step, point_minus(neighbor, place), share);
    if (triangle_tree_nearest(&surface->original, middle, r->tolerance, false, &surface->nearest))
      rise += share * vector_dot(point_minus(surface->nearest.point, middle).at, normal.at);
  }
  step = moved_along(step, normal, rise - vector_dot(step.at, normal.at));
  const double least = fmin(good_quality, old_quality(r, &patch));
  if (point_length(step) < fmin(r->tolerance, r->sizes.items[vertex]) / 50) return false;
  for (int part = 1; part <= 3; part += 2) {
    set_spare(r, moved_along(place, step, 1.0 / part), r->sizes.items[vertex]);
    if (new_quality(r, &patch) >= least && try_patch(r, &patch)) return true;
  }
  return false;
}

// Moves a vertex away from neighbours that are far too near. No collapse can remove the short edges
// round a narrow neck or hole, so it is widened instead. Until all its vertices have moved, the
// worst triangle stays bad, so the move is judged by the product of the qualities.
static bool widen(Remesher *r, uint32_t vertex) {
  Patch patch;
  patch.old_count = patch.new_count = 0;
  if (!take_star(r, vertex, NO_VERTEX, &patch) || old_quality(r, &patch) >= poor_quality / 2)
    return false;
  const Point place = place_of(r, vertex);
  const double reach = r->least_size / 4;
  Point away = {{0}};
  for (size_t k = 0; k < patch.new_count; k++) {
    Point step = point_minus(place, place_of(r, patch.new[k].corners[1]));
    if (vector_normalize(step.at) < reach) away = moved_along(away, step, 1);
  }
  if (vector_normalize(away.at) == 0) return false;
  for (int part = 1; part <= 27; part *= 3) {
    set_spare(r, moved_along(place, away, reach / part), r->sizes.items[vertex]);
    double gain = 1;
    for (size_t k = 0; k < patch.new_count; k++)
      gain *= quality(r, patch.new[k]) / quality(r, old_triangle(r, &patch, k));
    if (gain > 1.2 && try_patch(r, &patch)) return true;
  }
  return false;
}

static bool relax_vertices(Remesher *r) {
  const uint32_t count = spare(r);
  bool ok = true;
  for (uint32_t v = 0; ok && v < count; v++)
    ok = (!((r->mending && widen(r, v)) || relax(r, v)) || add_spare(r)) && task_continues();
  return ok;
}

static bool shrink_sizes(Remesher *r) {
  double *sizes = r->sizes.items;
  for (size_t t = 0; t < r->surface.mesh.triangles.count; t++) {
    const Triangle triangle = r->surface.mesh.triangles.items[t];
    const uint32_t *c = triangle.corners;
    if (c[0] == NO_VERTEX || quality(r, triangle) >= poor_quality) continue;
    const double longest =
        fmax(distance(r, c[0], c[1]), fmax(distance(r, c[1], c[2]), distance(r, c[2], c[0])));
    for (int k = 0; k < 3; k++) sizes[c[k]] = fmin(sizes[c[k]], fmax(r->least_size, longest / 2));
  }
  if (!list_edges(r, 0, INFINITY)) return false;
  for (size_t step = 0; step < 4 * r->edges.count; step++) {
    const Edge edge = r->edges.items[step % r->edges.count];
    sizes[edge.from] = fmin(sizes[edge.from], sizes[edge.to] + grading * edge.length);
    sizes[edge.to] = fmin(sizes[edge.to], sizes[edge.from] + grading * edge.length);
  }
  return true;
}

static bool run_round(Remesher *r, int round) {
  EditedSurface *surface = &r->surface;
  const bool coarsens = round < COARSENING_ROUNDS;
  r->mending = !coarsens;
  // The last rounds only even out what the others left.
  return task_progress("remeshing", (double)round / ROUNDS) &&
         (coarsens || round >= ROUNDS - 2 || shrink_sizes(r)) && split_long_edges(r) &&
         triangle_tree_build(&surface->tree, &surface->mesh) && collapse_short_edges(r) &&
         (!coarsens || (flip_edges(r) && collapse_short_edges(r))) && flip_edges(r) &&
         (round < 2 || relax_vertices(r)) && !surface->failed;
}

// Each edge must run once each way. The rounds rely on that, and keep it so.
static bool check_closed(const EditedSurface *surface) {
  for (uint32_t corner = 0; corner < 3 * surface->mesh.triangles.count; corner++) {
    const uint32_t from = edited_vertex(surface, corner, 0);
    const uint32_t to = edited_vertex(surface, corner, 1);
    if (from == to || edited_find_edge(surface, from, to) != corner ||
        edited_find_edge(surface, to, from) == LIST_END) {
      return FAIL(
          "the edge between vertices %u and %u is not in two triangles that face the same way",
          from + 1, to + 1);
    }
    if (!task_continues()) return false;
  }
  return true;
}

static Mesh *remesh(const Mesh *mesh, double tolerance, double diagonal) {
  // A chord of this length on a sphere of the mesh's size strays by a share of the tolerance.
  const double size = fmin(diagonal / 10, fmax(diagonal / 100, sqrt(tolerance * diagonal)));
  Remesher r = {.tolerance = tolerance, .least_size = fmin(size / 2, fmax(size / 32, tolerance))};
  bool ok = edited_surface_start(&r.surface, mesh, r.least_size) && check_closed(&r.surface);
  for (size_t v = 0; ok && v < mesh->vertices.count; v++) ok = VECTOR_PUSH(&r.sizes, size);
  ok = ok && add_spare(&r);
  for (int round = 0; ok && round < ROUNDS; round++) ok = run_round(&r, round);
  Mesh *result = ok ? edited_to_mesh(&r.surface) : NULL;
  edited_surface_free(&r.surface);
  VECTOR_FREE(&r.sizes);
  VECTOR_FREE(&r.edges);
  if (result != NULL && mesh_validate_for_filling(result)) return result;
  mesh_free(result);
  return NULL;
}

Mesh *mesh_remesh(const Mesh *mesh, double tolerance) {
  Point low = {{0}};
  Point high = {{0}};
  mesh_bounds(mesh, &low, &high);
  const double diagonal = point_length(point_minus(high, low));
  Mesh *result = NULL;
  if (mesh->triangles.count == 0 || diagonal == 0) {
    error_set("it has no area");
  } else if (mesh_has_regions(mesh)) {
    error_set("it is the mesh of a map, which map:mesh { tolerance = t } thins out");
  } else {
    result = remesh(mesh, tolerance, diagonal);
  }
  if (result == NULL && !task_was_cut_short())
    error_set("cannot remesh the surface: %s", error_message());
  return result;
}
