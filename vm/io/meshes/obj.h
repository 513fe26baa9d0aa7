// Reading Wavefront's OBJ, which has one statement a line. Only `v` and `f` bear on the map.
#pragma once

#include "gmap/polygons.h"
#include "io/files/text.h"

// An error gives the cause alone, and belongs to the last line that was read.
bool obj_read(Text *text, Polygons *polygons);
