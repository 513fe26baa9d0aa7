// A map of an image without the outside: darts on the image's border are n-free.
#pragma once

#include "maps/image_map.h"

ImageMap *bounded_map_new(ImageMap *closed);
