// The minimal map of a 3D image: its real edges and vertices, and the fewest fictive edges that
// make each face a disc. Those have no linels; their darts take their place from the corner they
// join.
#pragma once

#include "maps/explicit_image_map.h"

// It takes the faces that the partition was asked for.
ExplicitImageMap *minimal_map_new(GridMap *surfels);
