// The geometry in a NIfTI header. A header places its voxels twice: by a matrix, the sform, and by
// a quaternion, the qform.
#pragma once

#include "io/arrays/array.h"

#include <nifti2_io.h>

// Fills in the geometry of an array whose axes are known.
void nifti_geometry_read(const nifti_2_header *fields, int dimension, Array *array);
void nifti_geometry_write(const Image *image, nifti_2_header *fields);
