// The topological map of a 2D or 3D image, level by level: Bertrand et al., "Topological Encoding
// of 3D Segmented Images", sections 4 and 5. Start here to follow a label image to its map.
//
//     level  in 3D                                     made by
//     0      the pixel grid                            grid_map_new
//     1      no walls inside regions                   surfel_map_new
//     2      no linels between coplanar surfels        linel_map_by_removal
//     3      no vertices inside straight edges         extract_vertices
//     4      no edges inside faces, but fictive ones   level_without_needless_edges
//     5      minimal                                   minimal_map_new, straight from level 1
//
// In 2D, level 2 has no vertices inside straight edges, and level 3 none inside any edge.
#pragma once

#include "maps/grid_map.h"

// The level of the minimal map: 3 in 2D, and 5 in 3D.
int topological_top_level(int dimension);

// The level of the border map: 2 in 2D, and 3 in 3D.
int topological_border_level(int dimension);

// Level 0, in any dimension.
GridMap *pixel_grid_new(Segmentation *segmentation);

// Reads the labels once, having added to `options` what the level needs.
ImageMap *topological_map_new(const Image *labels, int level, PartitionOptions options);
