// From regions to their simplified map, by removals alone.
#pragma once

#include "maps/grid_map.h"

// The surfel map without its needless linels; with `flat`, only those between coplanar surfels.
GridMap *linel_map_by_removal(GridMap *surfels, bool flat);

// The skeleton of a 2D or 3D segmentation. Below it are its linel map, and below that its surfel
// map. In other dimensions, the surfel map itself.
ImageMap *extract_by_removal(Segmentation *segmentation);
