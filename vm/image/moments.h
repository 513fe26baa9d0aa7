// The moments of a set of grey values: their count M0, their sum M1 and their sum of squares M2.
// They have two forms. Whole values are summed exactly. Others are kept *rounded*, as a mean and a
// squared error, since computing the error as M2 - M1^2 / M0 would lose its digits. Zeroed moments
// are those of the empty set.
#pragma once

#include "base/wide.h"
#include "image/image.h"

typedef struct Moments {
  union {
    struct {
      Uint128 squares;
      Int128 sum;
    };
    struct {
      double mean, error;
    };
  };
  uint64_t count;
  uint64_t squares_carry : 63; // the bits of the exact M2 above `squares`; less than the count
  bool rounded : 1;            // the second form is in use
} Moments;

// Whether every voxel is a whole number of at most 64 bits, so that moments can be exact.
bool image_has_exact_moments(const Image *image);

// Adds `count` voxels from `first` to moments that are empty or of the same form.
void moments_add(Moments *moments, const Image *image, size_t first, size_t count, bool exact);

// Of `count` voxels of one value. They are exact where that is whole, and its square times the
// count is below 2^127.
Moments moments_of_constant(PixelValue value, uint64_t count);

// Both must be of one form, unless one is empty.
Moments moments_union(const Moments *a, const Moments *b);

// Makes `a` the union.
void moments_absorb(Moments *a, const Moments *b);

bool moments_equal(const Moments *a, const Moments *b);

// How far apart the two means are.
double moments_gap(const Moments *a, const Moments *b);

double moments_mean(const Moments *moments);

// M1 and M2.
long double moments_sum(const Moments *moments);
long double moments_squares(const Moments *moments);

// The sum of the squared distances to the mean.
double moments_error(const Moments *moments);
bool moments_error_below(const Moments *moments, long double bound);

// As moments_growth, without its short way for small sets.
double moments_growth_in_full(const Moments *a, const Moments *b);

// The squared error of the union, less the squared errors of the two sets.
static inline double moments_growth(const Moments *a, const Moments *b) {
  // Small sets are the most common, and need no 128-bit products.
  const uint64_t count = a->count + b->count;
  if (!a->rounded && count >> 17 == 0 &&
      ((Uint128)(a->sum + INT32_MAX) | (Uint128)(b->sum + INT32_MAX)) >> 32 == 0) {
    const int64_t gap = (int64_t)a->sum * (int64_t)b->count - (int64_t)b->sum * (int64_t)a->count;
    const double square = (double)gap * (double)gap;
    if (square < 0x1p53) return square / (double)(int64_t)(a->count * b->count * count);
  }
  return moments_growth_in_full(a, b);
}

bool moments_growth_below(const Moments *a, const Moments *b, long double bound);
