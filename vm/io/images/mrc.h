// MRC2014, and the CCP4 maps that it grew from.
#pragma once

#include "io/images/image_format.h"

extern const ImageFormat mrc_format;
