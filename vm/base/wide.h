// Integers wide enough to compare squared errors of 64-bit images exactly. Sums and products wrap,
// so negative numbers work in two's complement.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Aligned as Lua aligns its userdata.
__extension__ typedef __int128 Int128 __attribute__((aligned(8)));
__extension__ typedef unsigned __int128 Uint128 __attribute__((aligned(8)));

enum { WIDE_LIMBS = 6 };

typedef struct Wide {
  uint64_t limbs[WIDE_LIMBS]; // the lowest first
} Wide;

Wide wide_from(Int128 value);
Wide wide_subtract(Wide a, Wide b);
Wide wide_multiply(Wide a, Wide b);

// The next two functions take numbers that are not negative.
long double wide_value(Wide a);

// Whether a / b < bound, without rounding.
bool wide_ratio_below(Wide a, Wide b, long double bound);
