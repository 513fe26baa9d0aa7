#include "mesh/smooth.h"

#include "base/parallel.h"
#include "mesh/crossings.h"
#include "mesh/measures.h"
#include "mesh/stars.h"

#include <float.h>

// A rollback halves the displacement of a vertex, and the last one puts the vertex back.
enum { VERTICES_A_JOB = 1 << 14, MAX_ROLLBACKS = 3 };

// The second step is outward and a little longer, which undoes the shrinking of the first.
static const double taubin_steps[] = {0.5, -0.53};
static const double least_area_kept = 0.02;

typedef struct Filter {
  const Mesh *original;
  Stars stars;
  double *max_shifts; // how far each vertex may go
  const Point *from;
  Point *to;
  double step;
} Filter;

static void find_max_shifts(Filter *filter) {
  const Point *points = filter->original->vertices.items;
  const size_t *starts = filter->stars.starts;
  for (size_t v = 0; v < filter->original->vertices.count; v++) {
    double sum = 0;
    for (size_t w = starts[v]; w < starts[v + 1]; w++) {
      sum += point_length(point_minus(points[filter->stars.wedges[w].next], points[v]));
    }
    filter->max_shifts[v] = sum > 0 ? sum / (double)(starts[v + 1] - starts[v]) / 3 : 0;
  }
}

static Point filtered(const Filter *filter, size_t v) {
  const Point start = filter->original->vertices.items[v];
  const double max_shift = filter->max_shifts[v];
  if (max_shift == 0) return start;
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
  // Only the outward step is limited: limiting the inward one would make the mesh swell.
  if (filter->step > 0) return point;
  const Point shift = point_minus(point, start);
  const double length = point_length(shift);
  for (int k = 0; k < 3 && length > max_shift; k++)
    point.at[k] = start.at[k] + shift.at[k] * max_shift / length;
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
  Filter filter = {.original = original, .max_shifts = memory_new(count, sizeof(double))};
  Point *buffers[] = {smooth->vertices.items, memory_new(count, sizeof(Point))};
  bool ok = filter.max_shifts != NULL && buffers[1] != NULL && stars_find(&filter.stars, original);
  if (ok) find_max_shifts(&filter);
  for (int pass = 0; ok && pass < 2 * iterations; pass++) {
    filter.from = buffers[pass % 2];
    filter.to = buffers[1 - pass % 2];
    filter.step = taubin_steps[pass % 2];
    ok = parallel_for("smoothing", job_count(count, VERTICES_A_JOB), filter_vertices, &filter);
  }
  stars_free(&filter.stars);
  memory_free(filter.max_shifts);
  memory_free(buffers[1]);
  return ok;
}

// Moves vertices back towards their original places, where smoothing made a fault: a triangle that
// has collapsed, or that meets another.
typedef struct Rollback {
  Mesh *smooth;
  const Mesh *original;
  double clearance;
  Crossings *crossings;
  uint8_t *counts; // by vertex: how often it was moved back
  bool *at_fault;  // by vertex
  bool *moved;     // by triangle
} Rollback;

static bool has_collapsed(const Rollback *rollback, size_t t) {
  double perimeter = 0;
  for (int k = 0; k < 3; k++) {
    perimeter += point_length(point_minus(mesh_corner(rollback->smooth, t, k),
                                          mesh_corner(rollback->smooth, t, (k + 1) % 3)));
  }
  const double twice_area = point_length(mesh_normal(rollback->smooth, t));
  return twice_area <= rollback->clearance * perimeter ||
         twice_area < least_area_kept * point_length(mesh_normal(rollback->original, t));
}

static void mark_faults(Rollback *rollback) {
  for (size_t t = 0; t < rollback->smooth->triangles.count; t++) {
    if (!crossings_include(rollback->crossings, t) &&
        !(rollback->moved[t] && has_collapsed(rollback, t))) {
      continue;
    }
    for (int k = 0; k < 3; k++) {
      const uint32_t v = rollback->smooth->triangles.items[t].corners[k];
      rollback->at_fault[v] = rollback->counts[v] < MAX_ROLLBACKS;
    }
  }
}

// Moves the vertices at fault back, and marks their triangles as moved. False if there were none.
static bool move_back(Rollback *rollback) {
  bool any = false;
  for (size_t t = 0; t < rollback->smooth->triangles.count; t++) {
    const uint32_t *corners = rollback->smooth->triangles.items[t].corners;
    rollback->moved[t] = rollback->at_fault[corners[0]] || rollback->at_fault[corners[1]] ||
                         rollback->at_fault[corners[2]];
  }
  for (size_t v = 0; v < rollback->smooth->vertices.count; v++) {
    if (!rollback->at_fault[v]) continue;
    rollback->at_fault[v] = false;
    any = true;
    const double kept = ++rollback->counts[v] < MAX_ROLLBACKS ? 0.5 : 0;
    const Point start = rollback->original->vertices.items[v];
    Point *point = &rollback->smooth->vertices.items[v];
    for (int k = 0; k < 3; k++) point->at[k] = start.at[k] + kept * (point->at[k] - start.at[k]);
  }
  return any;
}

// Repeats until the only faults are among vertices in their original places, and so are not new.
static bool undo_faults(Mesh *smooth, const Mesh *original) {
  Rollback rollback = {.smooth = smooth,
                       .original = original,
                       .clearance = 2 * FLT_EPSILON * mesh_max_coordinate(smooth),
                       .counts = memory_zeroed(smooth->vertices.count, sizeof(uint8_t)),
                       .at_fault = memory_zeroed(smooth->vertices.count, sizeof(bool)),
                       .moved = memory_new(smooth->triangles.count, sizeof(bool))};
  rollback.crossings = crossings_new(smooth, rollback.clearance);
  bool ok = rollback.counts != NULL && rollback.at_fault != NULL && rollback.moved != NULL &&
            rollback.crossings != NULL && crossings_find(rollback.crossings, NULL);
  for (size_t t = 0; ok && t < smooth->triangles.count; t++) rollback.moved[t] = true;
  while (ok) {
    mark_faults(&rollback);
    if (!move_back(&rollback)) break;
    ok = crossings_find(rollback.crossings, rollback.moved);
  }
  crossings_free(rollback.crossings);
  memory_free(rollback.counts);
  memory_free(rollback.at_fault);
  memory_free(rollback.moved);
  return ok;
}

Mesh *mesh_smooth(const Mesh *mesh, int iterations) {
  Mesh *smooth = mesh_copy(mesh);
  if (smooth == NULL || iterations == 0 || mesh->triangles.count == 0) return smooth;
  if (run_filter(smooth, mesh, iterations) && undo_faults(smooth, mesh)) return smooth;
  mesh_free(smooth);
  return NULL;
}
