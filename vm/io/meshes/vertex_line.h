// The line that gives a vertex, which OFF and OBJ write alike.
#pragma once

#include "gmap/polygons.h"

// Adds the point whose `count` coordinates start `line`, and leaves `line` after them.
bool polygons_read_point(Polygons *polygons, char **line, int count);
