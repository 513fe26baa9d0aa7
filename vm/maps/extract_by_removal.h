// From regions to a simplified map by removals alone, as the first levels of a pyramid need:
// Grasset-Simon and Damiand, "Generalized Map Pyramid for Multi-level 3D Image Segmentation",
// section 3.3. maps/minimal.h reaches a smaller map, by also moving fictive edges.
#pragma once

#include "maps/extract_vertices.h"

// Removes from a surfel map the linels inside its faces, but for those that keep each face a disc.
// With `flat`, only coplanar surfels are joined.
GridMap *linel_map_by_removal(GridMap *surfels, bool flat);

// The packed explicit map of a 2D or 3D segmentation. Below it is its linel map, and below that its
// surfel map. In other dimensions, this gives the surfel map. For `counter`, see grid_map_new.
ImageMap *extract_by_removal(Segmentation *segmentation, CellCounter *counter);
