#include "measures/curve.h"

#include "base/bits.h"
#include "base/error.h"

bool grid_metric_init(GridMetric *metric, const Partition *partition, const char *what) {
  const int n = partition->lattice.dimension;
  if (n != 2 && n != 3) return FAIL("%s need a 2D or 3D image, and this one is %dD", what, n);
  const Geometry *geometry = &partition->geometry;
  *metric = (GridMetric){.dimension = n, .steps[2].at[2] = 1};
  // The steps are the rows of the Cholesky factor of their own dot products.
  for (int axis = 0; axis < n; axis++) {
    if (partition->lattice.shape[axis] > INT32_MAX / 2)
      return FAIL("%s need an image with sides of at most %d voxels", what, INT32_MAX / 2);
    metric->last[axis] = (int32_t)partition->lattice.shape[axis] + 1;
    double *row = metric->steps[axis].at;
    row[2] = 0;
    for (int k = 0; k <= axis; k++) {
      const double rest = vector_dot(geometry->direction[axis], geometry->direction[k]) -
                          vector_dot(row, metric->steps[k].at);
      row[k] = k < axis ? rest / metric->steps[k].at[k] : sqrt(fmax(rest, 1e-12));
    }
  }
  for (int axis = 0; axis < n; axis++) {
    for (int k = 0; k < 3; k++) metric->steps[axis].at[k] *= geometry->spacing[axis];
  }
  return true;
}

// Whether the path has a corner at `pointel`, which it reaches after `place` steps.
static bool is_corner(const GridMetric *metric, const LinelPath *path, size_t place,
                      Pointel pointel) {
  const size_t count = path->count;
  const LinelStep before = path->steps[place > 0 ? place - 1 : count - 1];
  const LinelStep after = path->steps[place];
  if (before == after) return false;
  const unsigned turn = 1U << before / 2 | 1U << after / 2;
  if ((grid_metric_sides(metric, pointel) & turn) == turn) return true;
  if (path->closed ? count < CORNER_RUN : place < CORNER_RUN || place + CORNER_RUN > count)
    return false;
  for (size_t k = 1; k < CORNER_RUN; k++) {
    if (path->steps[place + k < count ? place + k : place + k - count] != after ||
        path->steps[place > k ? place - k - 1 : place + count - k - 1] != before)
      return false;
  }
  return true;
}

// The first place after `from` that lies between two straight runs, or else the end of the path.
static size_t next_two_runs(const LinelPath *path, size_t from) {
  for (size_t place = from < CORNER_RUN ? CORNER_RUN : from + 1; place + CORNER_RUN <= path->count;
       place++) {
    uint32_t runs[2];
    _Static_assert(sizeof *runs == CORNER_RUN * sizeof(LinelStep), "a run must fill a word");
    memcpy(runs, path->steps + place - CORNER_RUN, sizeof runs);
    const uint32_t turns = (runs[0] ^ runs[0] >> 8) | (runs[1] ^ runs[1] >> 8);
    if (turns << 8 == 0 && runs[0] != runs[1]) return place;
  }
  return path->count;
}

size_t path_next_corner(const GridMetric *metric, const LinelPath *path, size_t from,
                        Pointel pointel) {
  // Away from the border of the image, only two straight runs make a corner of an open path.
  bool inner = !path->closed;
  const int64_t reach = (int64_t)(path->count - from);
  for (int axis = 0; axis < metric->dimension; axis++)
    inner &= (pointel.at[axis] - reach > 1) & (pointel.at[axis] + reach < metric->last[axis]);
  if (inner) return next_two_runs(path, from);
  for (size_t place = from + 1; place < path->count; place++) {
    pointel = pointel_after(pointel, path->steps[place - 1]);
    if (is_corner(metric, path, place, pointel)) return place;
  }
  return path->count;
}

// The most pointels on each side that have a share in a smoothed point.
enum { MOST_REACH = 12 };

// Replaces each point by the value there of a parabola that is fitted to the points within
// `reach`. Unlike a mean, that does not shrink a bend. `rough` has `reach` more points at each end,
// and then one whose value does not matter.
WIDE_VECTORS static void fit_parabolas(const Point *rough, size_t count, size_t reach,
                                       Point *smooth) {
  double weights[MOST_REACH + 1];
  double sums[3] = {1, 0, 0}; // of the weights, times the distance to the power 0, 2 and 4
  const double scale = 1 / (double)((reach + 1) * (reach + 1));
  for (size_t k = 1; k <= reach; k++) {
    const double square = (double)(k * k);
    weights[k] = (1 - square * scale) * (1 - square * scale);
    sums[0] += 2 * weights[k];
    sums[1] += 2 * weights[k] * square;
    sums[2] += 2 * weights[k] * square * square;
  }
  const double inverse = 1 / (sums[0] * sums[2] - sums[1] * sums[1]);
  for (size_t k = 1; k <= reach; k++) weights[k] *= (sums[2] - sums[1] * (double)(k * k)) * inverse;
  // The three coordinates and the first of the next point are summed at once.
  typedef double Four __attribute__((vector_size(4 * sizeof(double))));
  for (size_t place = 0; place < count; place++) {
    const Point *own = rough + reach + place;
    Four sum;
    memcpy(&sum, own, sizeof sum);
    const Four twice = 2 * sum;
    for (size_t k = 1; k <= reach; k++) {
      Four after;
      Four before;
      memcpy(&after, own + k, sizeof after);
      memcpy(&before, own - k, sizeof before);
      sum += weights[k] * (after + before - twice);
    }
    memcpy(&smooth[place], &sum, sizeof *smooth);
  }
}

// Smooths the points from 0 to `count`, but for those two. It continues them by their images
// through the two ends.
static void smooth_arc(Point *points, size_t count, Point *rough) {
  const size_t reach = 2 * count < MOST_REACH ? 2 * count : MOST_REACH;
  if (count < 2) return;
  Point *first = rough + reach;
  Point *last = first + count;
  memcpy(first, points, (count + 1) * sizeof *points);
  for (size_t k = 1; k <= reach; k++) {
    for (int axis = 0; axis < 3; axis++) {
      (first - k)->at[axis] = 2 * first->at[axis] - first[k].at[axis];
      last[k].at[axis] = 2 * last->at[axis] - (last - k)->at[axis];
    }
  }
  fit_parabolas(rough + 1, count - 1, reach, points + 1);
}

static void smooth_loop(Point *points, size_t count, Point *rough) {
  const size_t reach = count / 3 < MOST_REACH ? count / 3 : MOST_REACH;
  if (reach < 2) return;
  for (size_t k = 0; k <= count + 2 * reach; k++) rough[k] = points[(k + count - reach) % count];
  fit_parabolas(rough, count, reach, points);
  points[count] = points[0];
}

bool curve_smooth(Curve *curve, const GridMetric *metric, const LinelPath *path,
                  const Point *ends) {
  const size_t count = path->count;
  curve->points.count = 0;
  if (!VECTOR_RESERVE(&curve->points, 2 * count + 1) ||
      !VECTOR_RESERVE(&curve->rough, count + 1 + 2 * (size_t)MOST_REACH))
    return false;
  curve->points.count = count + 1;
  Point *points = curve->points.items;
  Pointel pointel = path->start;
  points[0] = pointel_point(pointel);
  for (size_t k = 0; k < count; k++) {
    pointel = pointel_after(pointel, path->steps[k]);
    points[k + 1] = pointel_point(pointel);
  }
  if (ends != NULL) {
    points[0] = ends[0];
    points[count] = ends[1];
  }
  // In a loop that starts at no corner, the arc after the last corner goes on to the first one.
  const bool wraps = path->closed && count > 0 && !is_corner(metric, path, 0, path->start);
  size_t first_corner = 0;
  pointel = path->start;
  for (size_t from = 0, to = 0; from < count; from = to) {
    to = path_next_corner(metric, path, from, pointel);
    for (size_t k = from; to < count && k < to; k++)
      pointel = pointel_after(pointel, path->steps[k]);
    if (!wraps || (from > 0 && to < count)) {
      smooth_arc(points + from, to - from, curve->rough.items);
    } else if (to < count) {
      first_corner = to;
    } else if (from == 0) {
      smooth_loop(points, count, curve->rough.items);
    } else {
      memcpy(points + count + 1, points + 1, first_corner * sizeof *points);
      smooth_arc(points + from, count - from + first_corner, curve->rough.items);
      memcpy(points, points + count, first_corner * sizeof *points);
    }
  }
  return true;
}

static double segment_length(const GridMetric *metric, const Point *ends) {
  return point_length(grid_metric_apply(metric, point_minus(ends[1], ends[0])));
}

double curve_length(const Curve *curve, const GridMetric *metric, Point *middle) {
  const Point *points = curve->points.items;
  double length = 0;
  for (size_t k = 0; k + 1 < curve->points.count; k++) length += segment_length(metric, points + k);
  if (middle == NULL) return length;
  *middle = points[0];
  double rest = length / 2;
  for (size_t k = 0; rest > 0 && k + 1 < curve->points.count; k++) {
    const double own = segment_length(metric, points + k);
    const double share = own > rest ? rest / own : 1;
    for (int axis = 0; axis < 3; axis++)
      middle->at[axis] += share * (points[k + 1].at[axis] - points[k].at[axis]);
    rest -= own;
  }
  return length;
}

void curve_free(Curve *curve) {
  VECTOR_FREE(&curve->points);
  VECTOR_FREE(&curve->rough);
}

bool curve_length_of_sites(const Partition *partition, const IndexList *sites, double *length) {
  GridMetric metric;
  *length = 0;
  if (!grid_metric_init(&metric, partition, "lengths")) return false;
  if (sites->count < 2) return true;
  const Lattice *lattice = &partition->lattice;
  const Site *list = sites->items;
  const size_t count = sites->count - 1;
  LinelStep *steps = memory_new(count, sizeof *steps);
  if (steps == NULL) return false;
  for (size_t k = 0; k < count; k++) {
    const bool down = list[k + 1] < list[k];
    const Site stride = down ? list[k] - list[k + 1] : list[k + 1] - list[k];
    steps[k] = (LinelStep)(2 * ((stride > 1) + (stride > lattice->stride[1])) + down);
  }
  int64_t position[IMAGE_MAX_DIMENSION];
  lattice_position(lattice, list[0], position);
  LinelPath path = {.steps = steps, .count = count, .closed = list[0] == list[count]};
  for (int axis = 0; axis < metric.dimension; axis++)
    path.start.at[axis] = (int32_t)position[axis] + 1;
  Curve curve = {0};
  const bool ok = curve_smooth(&curve, &metric, &path, NULL);
  if (ok) *length = curve_length(&curve, &metric, NULL);
  curve_free(&curve);
  memory_free(steps);
  return ok;
}
