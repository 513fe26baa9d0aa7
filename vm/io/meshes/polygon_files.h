// Reading a polygon mesh, from an OFF or OBJ file, as a generalized map.
#pragma once

#include "gmap/polygons.h"

// Whether the path ends in ".off" or ".obj".
bool is_polygon_path(const char *path);

// Gives the 2-G-map of a file, and fills in the `polygons` that it was sewn from. The caller frees
// the polygons, even after a failure. The content decides the format, or failing that the suffix.
Map *polygons_read(const char *path, Polygons *polygons);
