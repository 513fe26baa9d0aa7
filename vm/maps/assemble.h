// Builds the darts of an explicit map from its junctions, in one scan: Algorithm 3 of Bertrand et
// al., "Topological Encoding of 3D Segmented Images", visiting only the pointels that lie on an
// edge.
#pragma once

#include "extract/junctions.h"
#include "maps/explicit_image_map.h"

// Fills in the links, the vertices and the window darts of a map that has none, and leaves room for
// `spare` more darts.
bool explicit_image_map_assemble(ExplicitImageMap *explicit_map, const Junctions *junctions,
                                 uint64_t spare);

// The same for a packed map, which it also indexes.
bool explicit_image_map_pack(ExplicitImageMap *explicit_map, const Junctions *junctions);
