// Builds the darts of a skeleton from its junctions, in one scan.
#pragma once

#include "extract/junctions.h"
#include "maps/explicit_image_map.h"

// Fills in the links, the vertices and the window darts, with room for `spare` more darts.
bool explicit_image_map_assemble(ExplicitImageMap *skeleton, const Junctions *junctions,
                                 uint64_t spare);
