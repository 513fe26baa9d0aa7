// A set of numbers, with repeats, that gives its quantiles quickly while other sets join it.
//
// The numbers lie in sorted *runs*, one for each bit of their count, the longest first: 13 numbers
// are runs of 8, 4 and 1. Adding some thus sorts only the runs whose bits change, and a long run is
// seldom sorted again. A small set is always one run.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct ValueSet {
  double *values;
  size_t count;
  size_t capacity;              // 0 while the values lie in memory that another owns
  double last_q, last_quantile; // the latest answer; `last_q` is negative if there is none
} ValueSet;

// A set on `count` finite numbers that stay the caller's. It sorts them.
ValueSet value_set_on(double *values, size_t count);

// Moves the numbers of `other` into the set.
bool value_set_absorb(ValueSet *set, ValueSet *other);

// For q from 0 to 1, of a set that is not empty. Between two numbers it interpolates, as NumPy
// does.
double value_set_quantile(ValueSet *set, double q);

void value_set_free(ValueSet *set);
