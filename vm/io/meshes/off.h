// Reading Geomview's OFF: an optional keyword [ST][C][N][4][n]OFF, the counts, and a line for each
// vertex and face.
#pragma once

#include "gmap/polygons.h"
#include "io/files/text.h"

// Whether the text starts with the keyword.
bool off_recognizes(const char *start);
// An error gives the cause alone, and belongs to the last line that was read.
bool off_read(Text *text, Polygons *polygons);
