// Writing Handle-Strata.
#pragma once

#include "strata/strata.h"

// Knows the format by the name: .vtu and .msh hold all simplices, the others the surface.
bool strata_write(Strata *strata, const char *path);
