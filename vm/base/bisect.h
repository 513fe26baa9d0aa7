// Binary search.
#pragma once

#include <stddef.h>

// Raises the variable `place` to the first index at which `is_before`, an expression in `place`, is
// false; or to `end`. The expression must be true up to some index, and false from there on.
#define BISECT(place, end, is_before)                                                              \
  for (size_t low_ = (place), high_ = (end); (place) = low_ + (high_ - low_) / 2, low_ < high_;)   \
  (is_before) ? (low_ = (place) + 1) : (high_ = (place))
