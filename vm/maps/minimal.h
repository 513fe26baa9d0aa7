// The minimal map of a 3D image: level 5 of Bertrand et al., "Topological Encoding of 3D Segmented
// Images", section 5.4.
//
// It has the real edges and vertices, and the fewest *fictive* edges that make each face a disc:
// one to join each further border loop of a face to its first, and two for each handle. A fictive
// edge has no linels. Its darts take their place in the image from the corner at which they are
// attached.
#pragma once

#include "maps/explicit_image_map.h"

// Has the reading of the labels find the faces.
void minimal_map_ask(PartitionOptions *options);

// Takes those faces from the partition, so it serves once for each.
ExplicitImageMap *minimal_map_new(GridMap *surfels);
