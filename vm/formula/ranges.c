#include "formula/ranges.h"

#include "base/bits.h"

typedef struct Range {
  double low, high;
} Range;

static const Range UNKNOWN = {NAN, NAN};

// The common operations have no branches, so that a loop over the lanes becomes vector
// instructions. They make a range unknown by adding NaN to both ends, where they would otherwise
// add zero.
static inline Range plus(Range range, double zero_or_nan) {
  return (Range){range.low + zero_or_nan, range.high + zero_or_nan};
}

// Arithmetic on finite ranges gives NaN only by dividing by zero.
static inline double nan_unless_finite(Range a, Range b) {
  return ((a.high - a.low) + (b.high - b.low)) * 0;
}

static inline double nan_unless(bool holds) {
  return holds ? 0 : NAN;
}

static inline double nan_unless_known(Range a, Range b) {
  return nan_unless(!isunordered(a.low, b.low));
}

static inline double least(double a, double b) {
  return a < b ? a : b;
}

static inline double greatest(double a, double b) {
  return a > b ? a : b;
}

static inline Range hull(double a, double b, double c, double d) {
  return (Range){least(least(a, b), least(c, d)), greatest(greatest(a, b), greatest(c, d))};
}

static inline Range truth(bool surely, bool surely_not) {
  return (Range){surely ? 1 : 0, surely_not ? 0 : 1};
}

// Beyond 2^53, a float does not hold every integer, and an integer may have wrapped round.
static inline Range as_integers(Range range) {
  return plus(range, nan_unless(greatest(-range.low, range.high) < 0x1p53));
}

static inline Range sum(Range a, Range b) {
  return plus((Range){a.low + b.low, a.high + b.high}, nan_unless_finite(a, b));
}

static inline Range negated(Range a) {
  return (Range){-a.high, -a.low};
}

static inline Range product(Range a, Range b) {
  return plus(hull(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high),
              nan_unless_finite(a, b));
}

static inline Range quotient(Range a, Range b) {
  const bool has_no_zero = greatest(b.low, -b.high) > 0;
  return plus(hull(a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high),
              nan_unless_finite(a, b) + nan_unless(has_no_zero));
}

static inline Range absolute(Range a) {
  return (Range){greatest(0, greatest(a.low, -a.high)), greatest(-a.low, a.high)};
}

static inline Range square(Range a) {
  const Range size = absolute(a);
  return (Range){size.low * size.low, size.high * size.high};
}

static inline Range minimum(Range a, Range b) {
  return plus((Range){least(a.low, b.low), least(a.high, b.high)}, nan_unless_known(a, b));
}

static inline Range maximum(Range a, Range b) {
  return plus((Range){greatest(a.low, b.low), greatest(a.high, b.high)}, nan_unless_known(a, b));
}

static inline Range less(Range a, Range b) {
  return truth(a.high < b.low, a.low >= b.high);
}

static inline Range equal(Range a, Range b) {
  return truth((a.low == b.high) & (a.high == b.low), (a.low > b.high) | (a.high < b.low));
}

static inline Range selection(Range condition, Range a, Range b) {
  const Range first = {condition.high != 0 ? a.low : b.low, condition.high != 0 ? a.high : b.high};
  const Range second = {condition.low != 0 ? a.low : b.low, condition.low != 0 ? a.high : b.high};
  return plus((Range){least(first.low, second.low), greatest(first.high, second.high)},
              nan_unless_known(first, second));
}

static inline Range fits(Range a) {
  return truth((a.low >= -0x1p63) & (a.high < 0x1p63), false);
}

static bool is_point(Range range) {
  return range.low == range.high;
}

// For a function of the C library that rises or falls with each operand. Its rounding need not keep
// order, so the range gets a margin.
static Range at_corners(Operation operation, Range a, Range b) {
  double corners[4] = {0};
  for (size_t k = 0; k < 4; k++) {
    const Scalar x = {.real = k % 2 != 0 ? a.high : a.low};
    const Scalar y = {.real = k >= 2 ? b.high : b.low};
    if ((k % 2 != 0 && is_point(a)) || (k >= 2 && is_point(b))) {
      corners[k] = corners[k % 2 != 0 && is_point(a) ? k - 1 : k - 2];
    } else {
      corners[k] = operation_apply(operation, x, y, y).real;
    }
    if (isnan(corners[k])) return UNKNOWN;
  }
  const Range range = hull(corners[0], corners[1], corners[2], corners[3]);
  const double margin = 0x1p-48;
  if (is_point(a) && is_point(b)) return range;
  return (Range){range.low * (range.low > 0 ? 1 - margin : 1 + margin),
                 range.high * (range.high > 0 ? 1 + margin : 1 - margin)};
}

static Range power(Range base, Range exponent) {
  const double n = exponent.low;
  if (is_point(exponent) && n > 0 && floor(n) == n)
    return at_corners(OP_POW, fmod(n, 2) == 0 ? absolute(base) : base, exponent);
  return base.low > 0 || (base.low == 0 && n > 0) ? at_corners(OP_POW, base, exponent) : UNKNOWN;
}

// Neither changes faster than its argument.
static Range sine_or_cosine(Operation operation, Range a) {
  const double start = operation == OP_SIN ? sin(a.low) : cos(a.low);
  const double reach = is_point(a) ? 0 : (a.high - a.low) * 1.001 + 1e-15;
  return (Range){greatest(start - reach, -1), least(start + reach, 1)};
}

static Range of_rare_integers(Operation operation, Range a, Range b) {
  const Scalar ends[] = {{(int64_t)a.low}, {(int64_t)a.high}, {(int64_t)b.low}, {(int64_t)b.high}};
  double corners[4];
  for (size_t k = 0; k < 4; k++) {
    corners[k] =
        (double)operation_apply(operation, ends[k % 2], ends[k < 2 ? 2 : 3], ends[0]).integer;
  }
  const bool keeps_order = (operation == OP_DIVIDE_INTEGER && b.low > 0) ||
                           (operation == OP_SHIFT_LEFT && a.low >= 0 && b.high <= 0);
  if (keeps_order || (is_point(a) && is_point(b)))
    return as_integers(hull(corners[0], corners[1], corners[2], corners[3]));
  if (operation == OP_BIT_AND && b.low >= 0) return (Range){0, b.high};
  if (operation == OP_MODULO_INTEGER && b.low > 0) return (Range){0, b.high - 1};
  return operation == OP_REMAINDER_INTEGER && b.low > 0 ? (Range){1 - b.high, b.high - 1} : UNKNOWN;
}

static Range of_rare_operation(Operation operation, Range a, Range b) {
  if (isnan(nan_unless_finite(a, b))) return UNKNOWN;
  if (!operation_gives_real(operation)) return of_rare_integers(operation, a, b);
  switch (operation) {
  case OP_POW: return power(a, b);
  case OP_SIN:
  case OP_COS: return sine_or_cosine(operation, a);
  case OP_COSH: return at_corners(operation, absolute(a), b);
  case OP_TAN:
    return is_point(a) || (a.low > -1.5 && a.high < 1.5) ? at_corners(operation, a, b) : UNKNOWN;
  case OP_ATAN2: return b.low > 0 ? at_corners(operation, a, b) : (Range){-4, 4};
  case OP_LDEXP:
    return is_point(b) && fabs(b.low) < 1e9
               ? (Range){ldexp(a.low, (int)b.low), ldexp(a.high, (int)b.low)}
               : UNKNOWN;
  case OP_FMOD:
  case OP_MODULO_REAL:
    if (is_point(a) && is_point(b)) return at_corners(operation, a, b);
    return b.low > 0 ? (Range){operation == OP_FMOD ? -b.high : 0, b.high} : UNKNOWN;
  default: return at_corners(operation, a, b);
  }
}

// X(name, its range)
#define COMMON_OPERATIONS(X)                                                                       \
  X(NOT, ((Range){1 - a.high, 1 - a.low}))                                                         \
  X(AND, minimum(a, b))                                                                            \
  X(OR, maximum(a, b))                                                                             \
  X(SELECT, selection(a, b, c))                                                                    \
  X(ADD_INTEGER, as_integers(sum(a, b)))                                                           \
  X(SUBTRACT_INTEGER, as_integers(sum(a, negated(b))))                                             \
  X(MULTIPLY_INTEGER, as_integers(product(a, b)))                                                  \
  X(ABS_INTEGER, absolute(a))                                                                      \
  X(MIN_INTEGER, minimum(a, b))                                                                    \
  X(MAX_INTEGER, maximum(a, b))                                                                    \
  X(LESS_INTEGER, less(a, b))                                                                      \
  X(EQUAL_INTEGER, equal(a, b))                                                                    \
  X(ADD_REAL, sum(a, b))                                                                           \
  X(SUBTRACT_REAL, sum(a, negated(b)))                                                             \
  X(MULTIPLY_REAL, product(a, b))                                                                  \
  X(DIVIDE_REAL, quotient(a, b))                                                                   \
  X(NEGATE, negated(a))                                                                            \
  X(SQUARE, square(a))                                                                             \
  X(ABS_REAL, absolute(a))                                                                         \
  X(MIN_REAL, minimum(a, b))                                                                       \
  X(MAX_REAL, maximum(a, b))                                                                       \
  X(LESS_REAL, less(a, b))                                                                         \
  X(AT_MOST_REAL, truth(a.high <= b.low, a.low > b.high))                                          \
  X(EQUAL_REAL, equal(a, b))                                                                       \
  X(IS_NAN, truth(false, a.low <= a.high))                                                         \
  X(INTEGER_BELOW_REAL, less(a, b))                                                                \
  X(INTEGER_ABOVE_REAL, less(b, a))                                                                \
  X(INTEGER_EQUALS_REAL, equal(a, b))                                                              \
  X(TO_REAL, a)                                                                                    \
  X(FITS_INTEGER, fits(a))                                                                         \
  X(TO_INTEGER, as_integers((Range){trunc(a.low), trunc(a.high)}))                                 \
  X(FLOOR, ((Range){floor(a.low), floor(a.high)}))                                                 \
  X(CEIL, ((Range){ceil(a.low), ceil(a.high)}))                                                    \
  X(SQRT, plus((Range){sqrt(fabs(a.low)), sqrt(fabs(a.high))}, nan_unless(a.low >= 0)))

typedef void Loop(Ranges *restrict result, const Ranges *as, const Ranges *bs, const Ranges *cs);

#define X(name, range)                                                                             \
  WIDE_VECTORS static void loop_##name(Ranges *restrict result, const Ranges *as,                  \
                                       const Ranges *bs, const Ranges *cs) {                       \
    _Pragma("GCC unroll 1") for (size_t lane = 0; lane < RANGE_LANES; lane++) {                    \
      const Range a = {as->low[lane], as->high[lane]};                                             \
      const Range b = {bs->low[lane], bs->high[lane]};                                             \
      const Range c = {cs->low[lane], cs->high[lane]};                                             \
      (void)b, (void)c;                                                                            \
      const Range own = range;                                                                     \
      result->low[lane] = own.low;                                                                 \
      result->high[lane] = own.high;                                                               \
    }                                                                                              \
  }
COMMON_OPERATIONS(X)
#undef X

// Lanes often agree, as on all that is known of the holder of some links.
static void loop_rare(Operation operation, Ranges *result, const Ranges *a, const Ranges *b) {
  Range own = UNKNOWN;
  for (size_t lane = 0; lane < RANGE_LANES; lane++) {
    const bool is_repeated = lane > 0 && a->low[lane] == a->low[lane - 1] &&
                             a->high[lane] == a->high[lane - 1] &&
                             b->low[lane] == b->low[lane - 1] && b->high[lane] == b->high[lane - 1];
    if (!is_repeated) {
      own = of_rare_operation(operation, (Range){a->low[lane], a->high[lane]},
                              (Range){b->low[lane], b->high[lane]});
    }
    result->low[lane] = own.low;
    result->high[lane] = own.high;
  }
}

void ranges_start(const Formula *formula, Ranges *ranges) {
  for (size_t k = formula->input_count; k < formula->first_computed; k++) {
    const Step *step = &formula->steps.items[k];
    for (size_t lane = 0; lane < RANGE_LANES; lane++)
      ranges_set(&ranges[k], lane, step->is_real, step->constant, step->constant);
  }
}

void ranges_run(const Formula *formula, Ranges *ranges) {
#define X(name, range) [OP_##name] = loop_##name,
  static Loop *const loops[UINT8_MAX + 1] = {COMMON_OPERATIONS(X)};
#undef X
  for (size_t k = formula->first_computed; k < formula->steps.count; k++) {
    const Step *step = &formula->steps.items[k];
    if (loops[step->operation] != NULL) {
      loops[step->operation](&ranges[k], &ranges[step->a], &ranges[step->b], &ranges[step->c]);
    } else {
      loop_rare(step->operation, &ranges[k], &ranges[step->a], &ranges[step->b]);
    }
  }
}
