#include "mesh/smooth.h"

#include "base/parallel.h"
#include "mesh/crossings.h"
#include "mesh/measures.h"
#include "mesh/stars.h"

#include <float.h>

// A vertex at fault halves its displacement, and on its last retreat gives it up.
enum { VERTICES_A_JOB = 1 << 14, RETREATS = 3 };

// The second step is outward and a little longer, which undoes the shrinking of the first.
static const double taubin_steps[] = {0.5, -0.53};
static const double least_area_kept = 0.02;

typedef struct Filter {
  const Mesh *original;
  Stars stars;
  double *leashes; // how far each vertex may go
  const Point *from;
  Point *to;
  double step;
} Filter;

static void measure_leashes(Filter *filter) {
  const Point *points = filter->original->vertices.items;
  const size_t *starts = filter->stars.starts;
  for (size_t v = 0; v < filter->original->vertices.count; v++) {
    double sum = 0;
    for (size_t w = starts[v]; w < starts[v + 1]; w++) {
      sum += point_length(point_minus(points[filter->stars.wedges[w].next], points[v]));
    }
    filter->leashes[v] = sum > 0 ? sum / (double)(starts[v + 1] - starts[v]) / 3 : 0;
  }
}

static Point filtered(const Filter *filter, size_t v) {
  const Point home = filter->original->vertices.items[v];
  const double leash = filter->leashes[v];
  if (leash == 0) return home;
  const size_t *starts = filter->stars.starts;
  Point sum = {{0}};
  for (size_t w = starts[v]; w < starts[v + 1]; w++) {
    const Wedge wedge = filter->stars.wedges[w];
    for (int k = 0; k < 3; k++) {
      sum.at[k] += filter->from[wedge.next].at[k] + filter->from[wedge.previous].at[k];
    }
  }
  const double weight = 0.5 / (double)(starts[v + 1] - starts[v]);
  Point point = filter->from[v];
  for (int k = 0; k < 3; k++) point.at[k] += filter->step * (weight * sum.at[k] - point.at[k]);
  // Holding back the inward step alone would make the mesh swell.
  if (filter->step > 0) return point;
  const Point shift = point_minus(point, home);
  const double length = point_length(shift);
  for (int k = 0; k < 3 && length > leash; k++)
    point.at[k] = home.at[k] + shift.at[k] * leash / length;
  return point;
}

static bool filter_vertices(void *context, size_t job) {
  const Filter *filter = context;
  const JobItems vertices = job_items(job, filter->original->vertices.count, VERTICES_A_JOB);
  for (size_t v = vertices.first; v < vertices.end; v++) {
    filter->to[v] = filtered(filter, v);
  }
  return true;
}

static bool run_filter(Mesh *smooth, const Mesh *original, int iterations) {
  const size_t count = original->vertices.count;
  Filter filter = {.original = original, .leashes = memory_new(count, sizeof(double))};
  Point *buffers[] = {smooth->vertices.items, memory_new(count, sizeof(Point))};
  bool ok = filter.leashes != NULL && buffers[1] != NULL && stars_find(&filter.stars, original);
  if (ok) measure_leashes(&filter);
  for (int pass = 0; ok && pass < 2 * iterations; pass++) {
    filter.from = buffers[pass % 2];
    filter.to = buffers[1 - pass % 2];
    filter.step = taubin_steps[pass % 2];
    ok = parallel_for("smoothing", job_count(count, VERTICES_A_JOB), filter_vertices, &filter);
  }
  stars_free(&filter.stars);
  memory_free(filter.leashes);
  memory_free(buffers[1]);
  return ok;
}

typedef struct Retreat {
  Mesh *smooth;
  const Mesh *original;
  double clearance;
  Crossings *crossings;
  uint8_t *counts; // by vertex: how often it has retreated
  bool *blamed;    // by vertex
  bool *moved;     // by triangle
} Retreat;

static bool has_collapsed(const Retreat *retreat, size_t t) {
  double perimeter = 0;
  for (int k = 0; k < 3; k++) {
    perimeter += point_length(point_minus(mesh_corner(retreat->smooth, t, k),
                                          mesh_corner(retreat->smooth, t, (k + 1) % 3)));
  }
  const double twice_area = point_length(mesh_normal(retreat->smooth, t));
  return twice_area <= retreat->clearance * perimeter ||
         twice_area < least_area_kept * point_length(mesh_normal(retreat->original, t));
}

static void blame_vertices(Retreat *retreat) {
  for (size_t t = 0; t < retreat->smooth->triangles.count; t++) {
    if (!crossings_include(retreat->crossings, t) &&
        !(retreat->moved[t] && has_collapsed(retreat, t))) {
      continue;
    }
    for (int k = 0; k < 3; k++) {
      const uint32_t v = retreat->smooth->triangles.items[t].corners[k];
      retreat->blamed[v] = retreat->counts[v] < RETREATS;
    }
  }
}

// False if no vertex could move.
static bool move_blamed(Retreat *retreat) {
  bool any = false;
  for (size_t t = 0; t < retreat->smooth->triangles.count; t++) {
    const uint32_t *corners = retreat->smooth->triangles.items[t].corners;
    retreat->moved[t] =
        retreat->blamed[corners[0]] || retreat->blamed[corners[1]] || retreat->blamed[corners[2]];
  }
  for (size_t v = 0; v < retreat->smooth->vertices.count; v++) {
    if (!retreat->blamed[v]) continue;
    retreat->blamed[v] = false;
    any = true;
    const double kept = ++retreat->counts[v] < RETREATS ? 0.5 : 0;
    const Point home = retreat->original->vertices.items[v];
    Point *point = &retreat->smooth->vertices.items[v];
    for (int k = 0; k < 3; k++) point->at[k] = home.at[k] + kept * (point->at[k] - home.at[k]);
  }
  return any;
}

// It ends when the only faults are among unmoved vertices, and so were there before.
static bool undo_faults(Mesh *smooth, const Mesh *original) {
  Retreat retreat = {.smooth = smooth,
                     .original = original,
                     .clearance = 2 * FLT_EPSILON * mesh_reach(smooth),
                     .counts = memory_zeroed(smooth->vertices.count, sizeof(uint8_t)),
                     .blamed = memory_zeroed(smooth->vertices.count, sizeof(bool)),
                     .moved = memory_new(smooth->triangles.count, sizeof(bool))};
  retreat.crossings = crossings_new(smooth, retreat.clearance);
  bool ok = retreat.counts != NULL && retreat.blamed != NULL && retreat.moved != NULL &&
            retreat.crossings != NULL && crossings_find(retreat.crossings, NULL);
  for (size_t t = 0; ok && t < smooth->triangles.count; t++) retreat.moved[t] = true;
  while (ok) {
    blame_vertices(&retreat);
    if (!move_blamed(&retreat)) break;
    ok = crossings_find(retreat.crossings, retreat.moved);
  }
  crossings_free(retreat.crossings);
  memory_free(retreat.counts);
  memory_free(retreat.blamed);
  memory_free(retreat.moved);
  return ok;
}

Mesh *mesh_smooth(const Mesh *mesh, int iterations) {
  Mesh *smooth = mesh_copy(mesh);
  if (smooth == NULL || iterations == 0 || mesh->triangles.count == 0) return smooth;
  if (run_filter(smooth, mesh, iterations) && undo_faults(smooth, mesh)) return smooth;
  mesh_free(smooth);
  return NULL;
}
