// PNG files as images, whose values are kept as stored. picture_file.h writes colour pictures.
#pragma once

#include "io/images/image_format.h"

extern const ImageFormat png_format;
