#include "io/images/nifti_geometry.h"

#include "base/warning.h"
#include "image/vector3.h"
#include "io/images/stored_geometry.h"

#include <string.h>

static double usable_spacing(double pixdim) {
  return isfinite(pixdim) && pixdim != 0 ? fabs(pixdim) : 1;
}

static nifti_dmat44 qform_matrix(const NiftiForms *forms) {
  return nifti_quatern_to_dmat44(forms->quaternion[0], forms->quaternion[1], forms->quaternion[2],
                                 forms->offset[0], forms->offset[1], forms->offset[2],
                                 forms->pixdim[0], forms->pixdim[1], forms->pixdim[2],
                                 forms->handedness);
}

// Changes nothing, and returns false, if the matrix places no image.
static bool adopt_matrix(Geometry *geometry, const nifti_dmat44 *matrix, int dimension) {
  Geometry placed = *geometry;
  for (int axis = 0; axis < 3; axis++) {
    double *direction = placed.direction[axis];
    for (int k = 0; k < 3; k++) direction[k] = matrix->m[k][axis];
    placed.origin[axis] = matrix->m[axis][3];
    const double length = vector_normalize(direction);
    if (!isfinite(length) || !isfinite(placed.origin[axis])) return false;
    if (length == 0 && axis == 2 && dimension < 3) {
      vector_cross(placed.direction[0], placed.direction[1], direction);
      vector_normalize(direction);
    } else if (fabs(length - placed.spacing[axis]) > 2e-7 * length) {
      // Closer than that, the two differ only by the rounding of an oblique matrix.
      placed.spacing[axis] = length;
    }
  }
  if (!axes_span_space(placed.direction[0], placed.direction[1], placed.direction[2])) return false;
  *geometry = placed;
  return true;
}

void nifti_geometry_read(const nifti_2_header *fields, int dimension, Array *array) {
  unsigned unknown = 0;
  Geometry geometry = geometry_default();
  for (int axis = 0; axis < dimension || axis < 3; axis++) {
    geometry.spacing[axis] = usable_spacing(fields->pixdim[axis + 1]);
    if (geometry.spacing[axis] != fabs(fields->pixdim[axis + 1])) unknown |= 1U << axis;
  }
  // LengthUnit counts as NIfTI does.
  const int unit = XYZT_TO_SPACE(fields->xyzt_units);
  geometry.unit = unit <= NIFTI_UNITS_MICRON ? (LengthUnit)unit : UNIT_UNKNOWN;
  NiftiForms forms = {.present = true,
                      .time_unit = XYZT_TO_TIME(fields->xyzt_units),
                      .quaternion = {fields->quatern_b, fields->quatern_c, fields->quatern_d},
                      .offset = {fields->qoffset_x, fields->qoffset_y, fields->qoffset_z},
                      .pixdim = {geometry.spacing[0], geometry.spacing[1], geometry.spacing[2]},
                      .handedness = fields->pixdim[0] < 0 ? -1 : 1};

  // The sform comes last, and so wins where both are usable.
  nifti_dmat44 matrix = qform_matrix(&forms);
  if (fields->qform_code > 0 && adopt_matrix(&geometry, &matrix, dimension))
    forms.qform_code = fields->qform_code;
  for (int k = 0; k < 4; k++) {
    matrix.m[0][k] = fields->srow_x[k];
    matrix.m[1][k] = fields->srow_y[k];
    matrix.m[2][k] = fields->srow_z[k];
  }
  if (fields->sform_code > 0 && adopt_matrix(&geometry, &matrix, dimension))
    forms.sform_code = fields->sform_code;
  geometry.nifti = forms;
  geometry.oriented = forms.sform_code > 0 || forms.qform_code > 0;
  if (!geometry.oriented) geometry.assumed_space = SPACE_LPS;
  array->geometry = geometry;
  char note[sizeof fields->descrip + 1] = "";
  memcpy(note, fields->descrip, sizeof fields->descrip);
  // The sform has steps of its own.
  array_settle_geometry(array, forms.sform_code > 0 ? 0 : unknown, note);
}

// For an image that came from no NIfTI file. A quaternion cannot hold a shear.
static NiftiForms new_forms(const Geometry *geometry, const nifti_dmat44 *matrix) {
  NiftiForms forms = {.sform_code = NIFTI_XFORM_SCANNER_ANAT,
                      .qform_code = NIFTI_XFORM_SCANNER_ANAT,
                      .time_unit = geometry->nifti.time_unit};
  nifti_dmat44_to_quatern(*matrix, &forms.quaternion[0], &forms.quaternion[1], &forms.quaternion[2],
                          &forms.offset[0], &forms.offset[1], &forms.offset[2], NULL, NULL, NULL,
                          &forms.handedness);
  for (int axis = 0; axis < 3; axis++) {
    forms.pixdim[axis] = geometry->spacing[axis];
    const double cosine =
        vector_dot(geometry->direction[axis], geometry->direction[(axis + 1) % 3]);
    if (fabs(cosine) > 1e-4) forms.qform_code = NIFTI_XFORM_UNKNOWN;
  }
  if (forms.qform_code == NIFTI_XFORM_UNKNOWN) {
    warning_add("the grid is sheared, which ITK and 3D Slicer may refuse in a NIfTI file: they "
                "read it from .nrrd or .mha");
  }
  return forms;
}

static void write_qform(const NiftiForms *forms, nifti_2_header *fields) {
  fields->pixdim[0] = forms->handedness;
  for (int axis = 0; axis < 3; axis++) fields->pixdim[axis + 1] = forms->pixdim[axis];
  fields->qform_code = forms->qform_code;
  if (forms->qform_code == NIFTI_XFORM_UNKNOWN) return;
  const nifti_dmat44 matrix = qform_matrix(forms);
  fields->quatern_b = forms->quaternion[0];
  fields->quatern_c = forms->quaternion[1];
  fields->quatern_d = forms->quaternion[2];
  fields->qoffset_x = forms->offset[0] + vector_dot(matrix.m[0], forms->shift);
  fields->qoffset_y = forms->offset[1] + vector_dot(matrix.m[1], forms->shift);
  fields->qoffset_z = forms->offset[2] + vector_dot(matrix.m[2], forms->shift);
}

void nifti_geometry_write(const Image *image, nifti_2_header *fields) {
  const StoredGeometry stored = stored_geometry_for_nifti(image);
  const Geometry *geometry = &stored.geometry;
  if (stored.dimension > image->dimension) fields->dim[0] = stored.dimension;
  memcpy(fields->descrip, stored.note, sizeof fields->descrip);
  nifti_dmat44 matrix = {.m[3][3] = 1};
  for (int k = 0; k < 3; k++) {
    for (int axis = 0; axis < 3; axis++)
      matrix.m[k][axis] = geometry->direction[axis][k] * geometry->spacing[axis];
    matrix.m[k][3] = geometry->origin[k];
  }
  for (int k = 0; k < 4; k++) {
    fields->srow_x[k] = matrix.m[0][k];
    fields->srow_y[k] = matrix.m[1][k];
    fields->srow_z[k] = matrix.m[2][k];
  }
  const NiftiForms forms = geometry->nifti.present ? geometry->nifti : new_forms(geometry, &matrix);
  fields->sform_code = forms.sform_code;
  write_qform(&forms, fields);
  for (int axis = 3; axis < IMAGE_MAX_DIMENSION; axis++)
    fields->pixdim[axis + 1] = geometry->spacing[axis];
  fields->xyzt_units = (int)geometry->unit | forms.time_unit;
}
