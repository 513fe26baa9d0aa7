// ITK's MetaImage, with its voxels after the header (.mha) or in a file of their own (.mhd).
#pragma once

#include "io/images/image_format.h"

extern const ImageFormat metaimage_format;
