#include "image/moments.h"

#include "image/whole_numbers.h"

#include <math.h>

bool image_has_exact_moments(const Image *image) {
  if (!pixel_type_is_float(image->type)) return true;
  if (image_first_fraction(image) < image->size) return false;
  for (size_t index = 0; index < image->size; index++) {
    if (fabsl(image_get(image, index)) >= 0x1p63L) return false;
  }
  return true;
}

static inline void add_whole(Moments *moments, Int128 value) {
  const uint64_t magnitude = (uint64_t)(value < 0 ? -value : value);
  const Uint128 square = (Uint128)magnitude * magnitude;
  moments->sum += value;
  moments->squares += square;
  moments->squares_carry += moments->squares < square;
}

static void add_exactly(Moments *restrict moments, const Image *image, size_t first, size_t count) {
  moments->count += count;
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t k = first; k < first + count; k++) {                                               \
      add_whole(moments, (Int128)((const Type *)image->data)[k]);                                  \
    }                                                                                              \
    break;
    PIXEL_TYPES(X)
#undef X
  }
}

static Moments rounded_moments(const Image *image, size_t first, size_t count) {
  // Offsets from one of the values keep the error of a constant run at exactly zero.
  const PixelValue anchor = image_get(image, first);
  PixelValue sum = 0;
  for (size_t k = first; k < first + count; k++) sum += image_get(image, k) - anchor;
  const PixelValue mean = anchor + sum / (PixelValue)count;
  PixelValue error = 0;
  for (size_t k = first; k < first + count; k++) {
    const PixelValue distance = image_get(image, k) - mean;
    error += distance * distance;
  }
  return (Moments){.count = count, .mean = (double)mean, .error = (double)error, .rounded = true};
}

Moments moments_of_constant(PixelValue value, uint64_t count) {
  const PixelValue magnitude = fabsl(value);
  if (count == 0 || value != floorl(value) || magnitude * magnitude * (PixelValue)count >= 0x1p127L)
    return (Moments){.count = count, .mean = (double)value, .rounded = true};
  const Int128 whole = (Int128)value;
  return (Moments){
      .count = count, .sum = whole * count, .squares = (Uint128)(whole * whole) * count};
}

void moments_add(Moments *moments, const Image *image, size_t first, size_t count, bool exact) {
  if (exact) {
    add_exactly(moments, image, first, count);
  } else {
    const Moments more = rounded_moments(image, first, count);
    *moments = moments_union(moments, &more);
  }
}

void moments_absorb(Moments *a, const Moments *b) {
  if (b->count == 0 && a->count != 0) return;
  const uint64_t count = a->count + b->count;
  if (a->count == 0) {
    *a = *b;
  } else if (a->rounded) {
    a->error = a->error + b->error + moments_growth(a, b);
    a->mean += (b->mean - a->mean) * ((double)b->count / (double)count);
  } else {
    const Uint128 squares = a->squares + b->squares;
    a->squares_carry += b->squares_carry + (squares < a->squares);
    a->squares = squares;
    a->sum += b->sum;
  }
  a->count = count;
}

Moments moments_union(const Moments *a, const Moments *b) {
  Moments both = *a;
  moments_absorb(&both, b);
  return both;
}

// Rounds once where it can, so that equal fractions give equal results and so tie.
static inline double divide(Uint128 numerator, Uint128 denominator) {
  if ((numerator | denominator) >> 53 == 0) {
    return (double)(int64_t)numerator / (double)(int64_t)denominator;
  }
  if ((numerator | denominator) >> 64 == 0) {
    return (double)((long double)(uint64_t)numerator / (long double)(uint64_t)denominator);
  }
  return (double)((long double)numerator / (long double)denominator);
}

double moments_mean(const Moments *moments) {
  if (moments->rounded) return moments->mean;
  return moments->sum < 0 ? -divide((Uint128)-moments->sum, moments->count)
                          : divide((Uint128)moments->sum, moments->count);
}

static Wide wide_squares(const Moments *moments) {
  return (Wide){
      {(uint64_t)moments->squares, (uint64_t)(moments->squares >> 64), moments->squares_carry}};
}

long double moments_sum(const Moments *moments) {
  return moments->rounded ? moments->mean * (long double)moments->count : (long double)moments->sum;
}

long double moments_squares(const Moments *moments) {
  return moments->rounded ? moments->error + moments->mean * moments_sum(moments)
                          : wide_value(wide_squares(moments));
}

// M2 M0 - M1^2
static Wide error_numerator(const Moments *moments) {
  const Wide sum = wide_from(moments->sum);
  return wide_subtract(wide_multiply(wide_squares(moments), wide_from(moments->count)),
                       wide_multiply(sum, sum));
}

double moments_error(const Moments *moments) {
  if (moments->rounded) return moments->error;
  if (moments->squares_carry == 0 && moments->squares >> 80 == 0) {
    return divide(moments->squares * moments->count - (Uint128)(moments->sum * moments->sum),
                  moments->count);
  }
  return (double)(wide_value(error_numerator(moments)) / (long double)moments->count);
}

static bool is_clear_of(double value, long double bound) {
  return fabsl(value - bound) > value * 1e-9;
}

bool moments_error_below(const Moments *moments, long double bound) {
  const double error = moments_error(moments);
  if (moments->rounded || is_clear_of(error, bound)) return error < bound;
  return wide_ratio_below(error_numerator(moments), wide_from(moments->count), bound);
}

// (M1a M0b - M1b M0a)^2
static Wide growth_numerator(const Moments *a, const Moments *b) {
  const Wide gap = wide_subtract(wide_multiply(wide_from(a->sum), wide_from(b->count)),
                                 wide_multiply(wide_from(b->sum), wide_from(a->count)));
  return wide_multiply(gap, gap);
}

static Wide growth_denominator(const Moments *a, const Moments *b) {
  return wide_multiply(wide_from((Int128)a->count * b->count), wide_from(a->count + b->count));
}

double moments_growth_in_full(const Moments *a, const Moments *b) {
  const uint64_t count = a->count + b->count;
  if (a->rounded) {
    const double gap = a->mean - b->mean;
    return gap * gap * ((double)a->count * (double)b->count / (double)count);
  }
  if (count >> 40 == 0 && a->sum == (int64_t)a->sum && b->sum == (int64_t)b->sum) {
    const Int128 gap = a->sum * b->count - b->sum * a->count;
    if (gap == (int64_t)gap) {
      return divide((Uint128)(gap * gap), (Uint128)a->count * b->count * count);
    }
  }
  return (double)(wide_value(growth_numerator(a, b)) / wide_value(growth_denominator(a, b)));
}

bool moments_growth_below(const Moments *a, const Moments *b, long double bound) {
  const double growth = moments_growth(a, b);
  if (a->rounded || is_clear_of(growth, bound)) return growth < bound;
  return wide_ratio_below(growth_numerator(a, b), growth_denominator(a, b), bound);
}

bool moments_equal(const Moments *a, const Moments *b) {
  if (a->count != b->count) return false;
  return a->rounded
             ? a->mean == b->mean && a->error == b->error
             : a->sum == b->sum && a->squares == b->squares && a->squares_carry == b->squares_carry;
}

double moments_gap(const Moments *a, const Moments *b) {
  if (a->rounded) return fabs(a->mean - b->mean);
  const Uint128 counts = (Uint128)a->count * b->count;
  if (a->sum == (int64_t)a->sum && b->sum == (int64_t)b->sum) {
    const Int128 gap = a->sum * b->count - b->sum * a->count;
    return divide((Uint128)(gap < 0 ? -gap : gap), counts);
  }
  return (double)(sqrtl(wide_value(growth_numerator(a, b))) / (long double)counts);
}
