// NIfTI-1 and NIfTI-2, as one file or as a pair of header and voxels, and the Analyze 7.5 pairs
// that they grew from.
#pragma once

#include "io/images/image_format.h"

extern const ImageFormat nifti_format;
