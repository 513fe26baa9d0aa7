// Finds the border loops of the faces that are not discs, for maps/minimal.h.
//
// A *border loop* is a closed path of real edges round a face: an orbit of alpha 0, 1 and 3 in the
// map that has no fictive edges yet.
#pragma once

#include "extract/faces.h"
#include "maps/explicit_image_map.h"

// A loop is given by its first pair of darts.
typedef struct BorderLoop {
  Site pointel;
  uint32_t dart; // the one of that pair on side 0 of the face
  uint32_t face;
} BorderLoop;

typedef struct BorderLoops {
  BorderLoop *list; // by face, and then by dart
  uint32_t *starts; // the loops of face f are those from starts[f] up to starts[f + 1]
} BorderLoops;

// The map must have the side of each pair. On failure, border_loops_free still applies.
bool border_loops_find(BorderLoops *loops, const ExplicitImageMap *explicit_map,
                       const Faces *faces);
void border_loops_free(BorderLoops *loops);
