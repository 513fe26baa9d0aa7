// The geometry in a NIfTI header. A header places its voxels twice: by a matrix, the sform, and by
// a quaternion, the qform.
#pragma once

#include "image/image.h"

#include <nifti2_io.h>

Geometry nifti_geometry_read(const nifti_2_header *fields, int dimension);
void nifti_geometry_write(const Geometry *geometry, nifti_2_header *fields);
