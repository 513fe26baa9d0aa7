// Polygon meshes in Geomview's OFF and Wavefront's OBJ.
#pragma once

#include "gmap/polygons.h"
#include "io/files/text.h"

// Whether the name ends as that of such a file.
bool polygons_named(const char *path);

// The 2-G-map of a file, with the `polygons` that it was sewn from; free those in either case.
// Knows the format by the content, or failing that by the name.
Map *polygons_read(const char *path, Polygons *polygons);

// The formats. An error gives the cause alone, and belongs to the last line read.
bool off_recognizes(const char *start);
bool off_read(Text *text, Polygons *polygons);
bool obj_read(Text *text, Polygons *polygons);

// For both: adds the point whose `count` coordinates start `line`, and leaves `line` after them.
bool polygons_read_point(Polygons *polygons, char **line, int count);
