// NumPy's .npy. The last index of an array is x, whichever order it is stored in.
#pragma once

#include "io/images/image_format.h"

extern const ImageFormat npy_format;
