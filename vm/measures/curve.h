// Smooth curves from paths of linels, in 2D and 3D, and their lengths in physical units.
//
// A *corner* of a path is a pointel where it turns from one long straight run into another, or
// round an edge of the image's box. Smoothing keeps the corners and the ends of a path in place.
#pragma once

#include "base/vector.h"
#include "image/vector3.h"
#include "partition/partition.h"

// The coordinates of a site, which are those of its voxel plus 1. In 2D the third is 0.
typedef struct Pointel {
  int32_t at[3];
} Pointel;

// A step along a linel: twice the axis, plus 1 if it goes towards lower coordinates.
typedef uint8_t LinelStep;

static inline Pointel pointel_after(Pointel pointel, LinelStep step) {
  for (int axis = 0; axis < 3; axis++)
    pointel.at[axis] += (step == 2 * axis) - (step == 2 * axis + 1);
  return pointel;
}

static inline Point pointel_point(Pointel pointel) {
  return (Point){{pointel.at[0], pointel.at[1], pointel.at[2]}};
}

typedef struct LinelPath {
  Pointel start;
  const LinelStep *steps;
  size_t count;
  bool closed; // it returns to its start, which is no end
} LinelPath;

// The shape of the grid in space.
typedef struct GridMetric {
  int dimension;
  int32_t last[3]; // the greatest coordinate of a pointel; the least is 1
  Point steps[3];  // one voxel along each axis, in a right-handed orthonormal frame
} GridMetric;

// Refuses an image that is not 2D or 3D. `what` names the measure, for that error.
bool grid_metric_init(GridMetric *metric, const Partition *partition, const char *what);

// A vector in voxels, as one in physical units.
static inline Point grid_metric_apply(const GridMetric *metric, Point vector) {
  Point result;
  for (int k = 0; k < 3; k++) {
    result.at[k] = metric->steps[0].at[k] * vector.at[0] + metric->steps[1].at[k] * vector.at[1] +
                   metric->steps[2].at[k] * vector.at[2];
  }
  return result;
}

// Bit k is set if the pointel is on a side of the image's box across axis k.
static inline unsigned grid_metric_sides(const GridMetric *metric, Pointel pointel) {
  unsigned sides = 0;
  for (int axis = 0; axis < metric->dimension; axis++) {
    sides |= (unsigned)(pointel.at[axis] == 1 || pointel.at[axis] == metric->last[axis]) << axis;
  }
  return sides;
}

// Two straight runs make a corner if both have this many linels. No digital straight line does so.
enum { CORNER_RUN = 4 };

// The number of steps up to the first corner after step `from`, or else up to the end of the path.
// `pointel` is where the path is after `from` steps.
size_t path_next_corner(const GridMetric *metric, const LinelPath *path, size_t from,
                        Pointel pointel);

// A zeroed curve is empty and valid. Its points have the coordinates of pointels.
typedef struct Curve {
  VECTOR(Point) points; // one for each pointel of the path, with both ends
  VECTOR(Point) rough;  // working memory
} Curve;

// Smooths a path. `ends` is NULL, or two points that replace the ends of an open path.
bool curve_smooth(Curve *curve, const GridMetric *metric, const LinelPath *path, const Point *ends);

// The length in physical units. `middle` may be NULL, or gets the point halfway along.
double curve_length(const Curve *curve, const GridMetric *metric, Point *middle);

void curve_free(Curve *curve);

// The length of the smooth curve along pointels, each a linel from the one before.
bool curve_length_of_sites(const Partition *partition, const IndexList *sites, double *length);
