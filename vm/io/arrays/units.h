// Units of length, as files name them.
#pragma once

#include "image/image.h"

// 0 for an unknown name. It ends with the text or the line.
double unit_nanometres(const char *name);
// The largest of brin's units that is no larger, or else the smallest. Unknown for 0.
LengthUnit unit_near(double nanometres);
// A length in other units. It stays as it is where either is 0.
double unit_convert(double length, double from_nanometres, LengthUnit to);
