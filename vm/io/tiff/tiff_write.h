// Writing an image as an uncompressed ImageJ stack.
#pragma once

#include "image/image.h"

// Writes BigTIFF where the file passes 4 GB, or the name ends in ".btf" or ".tf8".
bool tiff_write(const char *path, const Image *image);
