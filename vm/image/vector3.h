// Vectors of three coordinates.
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct Point {
  double at[3];
} Point;

static const int axis_orders[6][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                      {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};

static inline double vector_dot(const double *a, const double *b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void vector_cross(const double *a, const double *b, double *product) {
  for (int k = 0; k < 3; k++) {
    product[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
  }
}

static inline Point point_minus(Point a, Point b) {
  return (Point){{a.at[0] - b.at[0], a.at[1] - b.at[1], a.at[2] - b.at[2]}};
}

static inline Point point_cross(Point a, Point b) {
  Point product;
  vector_cross(a.at, b.at, product.at);
  return product;
}

static inline double point_length(Point vector) {
  return sqrt(vector_dot(vector.at, vector.at));
}

// Returns the former length. A zero vector stays as it is.
static inline double vector_normalize(double *vector) {
  const double length = sqrt(vector_dot(vector, vector));
  for (int k = 0; k < 3 && length > 0; k++) vector[k] /= length;
  return length;
}

// Whether three unit vectors are clearly independent.
static inline bool axes_span_space(const double *a, const double *b, const double *c) {
  double normal[3];
  vector_cross(a, b, normal);
  return fabs(vector_dot(normal, c)) > 1e-6;
}
