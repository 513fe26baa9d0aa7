// Which faces of a 3D explicit map have become one in a level above it.
#pragma once

#include "maps/image_map.h"

// A new union-find over the faces of the explicit map, with one set for each face of the level.
uint32_t *level_face_sets(const ImageMap *level);

// The same without a copy, if the level keeps them, or a lower level since which no edge has gone.
// Otherwise NULL.
const uint32_t *level_known_face_sets(const ImageMap *level);
