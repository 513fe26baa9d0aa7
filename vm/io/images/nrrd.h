// NRRD, with its voxels after the header (.nrrd) or in a file of their own (.nhdr).
#pragma once

#include "io/images/image_format.h"

extern const ImageFormat nrrd_format;
