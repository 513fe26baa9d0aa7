// Writing NRRD, with gzip and in LPS coordinates, as ITK and 3D Slicer do.
#pragma once

#include "image/image.h"

bool nrrd_write(const char *path, const Image *image);
