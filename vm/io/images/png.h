// PNG files as images, whose values are kept as stored. picture_file.h writes colour pictures.
#pragma once

#include "io/images/image_format.h"

// Its `read` gives no warnings if the path is NULL.
extern const ImageFormat png_format;
