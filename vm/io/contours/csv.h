// Reading contours as rows of x, y and z, with optional columns for the structure and the contour.
#pragma once

#include "contours/structure_set.h"

// An error gives the cause alone.
bool contour_csv_read(const char *path, StructureSet *set);
