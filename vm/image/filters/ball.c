#include "image/filters/ball.h"

#include "base/error.h"
#include "base/warning.h"

#include <float.h>
#include <math.h>

bool ball_check_radius(const Image *image, double radius) {
  if (!(radius >= 0)) return FAIL("the radius must not be negative, got %g", radius);
  double least = INFINITY;
  for (int axis = 0; axis < image->dimension; axis++) {
    if (image->shape[axis] > 1) least = fmin(least, image->geometry.spacing[axis]);
  }
  if (radius > 0 && image->size > 1 && ball_reach(ball_square(radius), least, 1) == 0) {
    warning_add("a ball of radius %g holds only one voxel: the radius is a physical length, and "
                "the least spacing is %g",
                radius, least);
  }
  geometry_warn_of_unknown_steps(&image->geometry, image->dimension);
  return true;
}

double ball_square(double radius) {
  return radius * radius * (1 + 3 * (double)FLT_EPSILON);
}

size_t ball_reach(double square, double spacing, size_t most) {
  const double steps = sqrt(fmax(square, 0)) / spacing;
  return steps < (double)most ? (size_t)steps : most;
}
