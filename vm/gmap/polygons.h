// Polygons over numbered points, and the 2-G-map that they make.
#pragma once

#include "base/vector.h"
#include "gmap/map.h"
#include "image/vector3.h"

typedef struct Polygon {
  size_t end;   // where its corners end in Polygons.corners
  size_t place; // for errors: its line in a file, or its position in a list
} Polygon;

// A zeroed one is empty and valid.
typedef struct Polygons {
  VECTOR(Point) points;
  VECTOR(uint32_t) corners; // points, counted from 0
  VECTOR(Polygon) faces;
} Polygons;

// Makes a face of the corners pushed since the last one.
bool polygons_close_face(Polygons *polygons, size_t place);

// Sews the faces along the edges that they share, whichever way they run. Errors speak of places
// as `place_name`, such as "line", and count points from `first_index`.
Map *polygons_sew(const Polygons *polygons, const char *place_name, uint32_t first_index);

// The point at which a dart of that map lies.
uint32_t polygons_point(const Polygons *polygons, const Map *map, Dart dart);

void polygons_free(Polygons *polygons);
