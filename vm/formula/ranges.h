// Interval arithmetic on a formula: from a range for each input, a range that holds the result.
//
// The ranges hold what the formula computes, rounding and all. The basic operations round in a way
// that keeps order, so their ends need no margin, and inputs that are single numbers give the exact
// result. The merge queue needs that to tell ties apart.
#pragma once

#include "formula/formula.h"

enum { RANGE_LANES = 8 };

// The range of one step in each of several lanes. Both ends are included, and are floats even for
// integers and truths. They are NaN where nothing is known: a float may then be NaN itself.
typedef struct Ranges {
  double low[RANGE_LANES], high[RANGE_LANES];
} Ranges;

// Sets a lane from two floats, or else from two integers.
static inline void ranges_set(Ranges *ranges, size_t lane, bool is_real, Scalar low, Scalar high) {
  const double from = is_real ? low.real : (double)low.integer;
  const double to = is_real ? high.real : (double)high.integer;
  const bool is_known = is_real ? from <= to : from > -0x1p53 && to < 0x1p53;
  ranges->low[lane] = is_known ? from : NAN;
  ranges->high[lane] = is_known ? to : NAN;
}

// `ranges` has an entry for each step. This sets those of the constants, once.
void ranges_start(const Formula *formula, Ranges *ranges);

// Fills in the rest, once the caller has set those of the inputs. The formula must have no queries.
void ranges_run(const Formula *formula, Ranges *ranges);
