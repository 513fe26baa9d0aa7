#include "image/geometry.h"

#include "base/warning.h"
#include "image/vector3.h"

#include <math.h>

Geometry geometry_default(void) {
  Geometry geometry = {.direction = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) geometry.spacing[axis] = 1;
  return geometry;
}

bool geometry_is_oriented(const Geometry *geometry) {
  const NiftiForms *forms = &geometry->nifti;
  if (forms->present) return forms->sform_code > 0 || forms->qform_code > 0;
  bool oriented = geometry->oriented;
  for (int axis = 0; axis < 3; axis++) oriented |= geometry->direction[axis][axis] != 1;
  return oriented;
}

Space geometry_space(const Geometry *geometry) {
  return geometry->assumed_space == SPACE_LPS ? SPACE_LPS : SPACE_RAS;
}

void geometry_mirror(Geometry *geometry, int coordinate) {
  // Subtracting, unlike negating, makes no negative zeros.
  geometry->origin[coordinate] = 0 - geometry->origin[coordinate];
  for (int axis = 0; axis < 3; axis++)
    geometry->direction[axis][coordinate] = 0 - geometry->direction[axis][coordinate];
}

void geometry_exchange_space(Geometry *geometry) {
  geometry_mirror(geometry, 0);
  geometry_mirror(geometry, 1);
}

bool geometry_has_spacing(const Geometry *geometry, int dimension) {
  bool stated = geometry->unit != UNIT_UNKNOWN || geometry_is_oriented(geometry);
  for (int axis = 0; axis < dimension; axis++) stated |= geometry->spacing[axis] != 1;
  return stated;
}

void geometry_move_origin(Geometry *geometry, int dimension, const size_t *from) {
  NiftiForms *forms = &geometry->nifti;
  for (int axis = 0; axis < dimension && axis < 3; axis++) {
    const double distance = (double)from[axis] * geometry->spacing[axis];
    for (int k = 0; k < 3; k++) geometry->origin[k] += distance * geometry->direction[axis][k];
    forms->shift[axis] += (double)from[axis];
    // A header with neither form has nowhere to keep an origin.
    if (from[axis] > 0 && forms->sform_code == 0 && forms->qform_code == 0) forms->present = false;
  }
}

// The area or volume that the directions span, leaving out one axis or, for -1, none. It is exactly
// 1 where they are at right angles but for rounding.
static double shear_factor(const Geometry *geometry, int dimension, int left_out) {
  const double *directions[3];
  int count = 0;
  for (int axis = 0; axis < dimension && axis < 3; axis++) {
    if (axis != left_out) directions[count++] = geometry->direction[axis];
  }
  if (count < 2) return 1;
  double normal[3];
  vector_cross(directions[0], directions[1], normal);
  const double factor =
      count == 2 ? sqrt(vector_dot(normal, normal)) : fabs(vector_dot(normal, directions[2]));
  return fabs(factor - 1) < 1e-9 ? 1 : factor;
}

static double spacing_product(const Geometry *geometry, int dimension, int left_out) {
  double product = 1;
  for (int axis = 0; axis < dimension; axis++) {
    if (axis != left_out) product *= geometry->spacing[axis];
  }
  return fabs(product);
}

double geometry_side_area(const Geometry *geometry, int dimension, int axis) {
  return spacing_product(geometry, dimension, axis) * shear_factor(geometry, dimension, axis);
}

double geometry_voxel_volume(const Geometry *geometry, int dimension) {
  return spacing_product(geometry, dimension, 0) * fabs(geometry->spacing[0]) *
         shear_factor(geometry, dimension, -1);
}

void geometry_warn_of_unknown_steps(const Geometry *geometry, int dimension) {
  for (int axis = 0; geometry->unknown_steps != 0 && axis < dimension && axis < 3; axis++) {
    if ((geometry->unknown_steps >> axis & 1) == 0) continue;
    const char name = "xyz"[axis];
    warning_add("the step along %c is unknown, and measures take it to be %g%s%s: give the spacing "
                "with `spacing =` or --spacing",
                name, geometry->spacing[axis], geometry->unit != UNIT_UNKNOWN ? " " : "",
                length_unit_name(geometry->unit));
  }
}
