// Polygon meshes in Geomview's OFF and Wavefront's OBJ.
#pragma once

#include "gmap/polygons.h"

// Whether the name ends as that of such a file.
bool polygons_named(const char *path);

// The 2-G-map of a file, with the `polygons` that it was sewn from; free those in either case.
// Knows the format by the content, or failing that by the name.
Map *polygons_read(const char *path, Polygons *polygons);
