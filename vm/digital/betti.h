// The Betti numbers of a complex.
#pragma once

#include "digital/complex.h"

// Components, tunnels and cavities. The repair keeps them.
bool complex_betti(const Complex *complex, uint64_t betti[3]);
