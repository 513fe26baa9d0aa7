// Units of length, as files name them.
#pragma once

#include "image/image.h"

// The length of the named unit in nanometres, or 0 if it is unknown. The name ends with its line.
double unit_nanometres(const char *name);
// The largest LengthUnit that is at most that long, or else the smallest. UNIT_UNKNOWN for 0.
LengthUnit unit_near(double nanometres);
// Converts a length from a unit of so many nanometres. It stays as it is if either unit is unknown.
double unit_convert(double length, double from_nanometres, LengthUnit to);
