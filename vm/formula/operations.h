// The operations of which a formula is made.
//
// Each takes up to three operands, a, b and c, whose types are fixed by the operation. A truth is
// an integer that is 0 or 1. No operation can fail: where Lua would raise an error, as for an
// integer division by zero, the result is some number, and the formula's `fault` says not to use
// it.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

typedef union Scalar {
  int64_t integer;
  double real;
} Scalar;

static inline bool fits_integer(double real) {
  return real >= -0x1p63 && real < 0x1p63;
}

// Zeros come in from either side, and a negative count shifts to the right.
static inline int64_t shift_left(int64_t bits, int64_t count) {
  if (count <= -64 || count >= 64) return 0;
  return (int64_t)(count < 0 ? (uint64_t)bits >> -count : (uint64_t)bits << count);
}

static inline int64_t c_remainder(int64_t a, int64_t b) {
  return b == 0 || b == -1 ? 0 : a % b;
}

static inline int64_t floor_quotient(int64_t a, int64_t b) {
  if (b == 0 || b == -1) return (int64_t)(0 - (uint64_t)a);
  return a / b - (a % b != 0 && (a < 0) != (b < 0));
}

// These two have the sign of b.
static inline int64_t floor_remainder(int64_t a, int64_t b) {
  const int64_t rest = c_remainder(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static inline double floor_modulo(double a, double b) {
  const double rest = fmod(a, b);
  return (rest > 0 && b < 0) || (rest < 0 && b > 0) ? rest + b : rest;
}

// it. X(name, the member of the result, its value)
#define OPERATIONS(X)                                                                              \
  X(NOT, integer, (a.integer ^ 1))                                                                 \
  X(AND, integer, (a.integer & b.integer))                                                         \
  X(OR, integer, (a.integer | b.integer))                                                          \
  X(BIT_AND, integer, (a.integer & b.integer))                                                     \
  X(BIT_OR, integer, (a.integer | b.integer))                                                      \
  X(BIT_XOR, integer, (a.integer ^ b.integer))                                                     \
  X(SHIFT_LEFT, integer, (shift_left(a.integer, b.integer)))                                       \
  X(SELECT, integer, (a.integer != 0 ? b.integer : c.integer))                                     \
  X(ADD_INTEGER, integer, ((int64_t)((uint64_t)a.integer + (uint64_t)b.integer)))                  \
  X(SUBTRACT_INTEGER, integer, ((int64_t)((uint64_t)a.integer - (uint64_t)b.integer)))             \
  X(MULTIPLY_INTEGER, integer, ((int64_t)((uint64_t)a.integer * (uint64_t)b.integer)))             \
  X(DIVIDE_INTEGER, integer, (floor_quotient(a.integer, b.integer)))                               \
  X(MODULO_INTEGER, integer, (floor_remainder(a.integer, b.integer)))                              \
  X(REMAINDER_INTEGER, integer, (c_remainder(a.integer, b.integer)))                               \
  X(ABS_INTEGER, integer, (a.integer < 0 ? (int64_t)(0 - (uint64_t)a.integer) : a.integer))        \
  X(MIN_INTEGER, integer, (a.integer < b.integer ? a.integer : b.integer))                         \
  X(MAX_INTEGER, integer, (a.integer < b.integer ? b.integer : a.integer))                         \
  X(LESS_INTEGER, integer, (a.integer < b.integer))                                                \
  X(EQUAL_INTEGER, integer, (a.integer == b.integer))                                              \
  X(ADD_REAL, real, (a.real + b.real))                                                             \
  X(SUBTRACT_REAL, real, (a.real - b.real))                                                        \
  X(MULTIPLY_REAL, real, (a.real * b.real))                                                        \
  X(DIVIDE_REAL, real, (a.real / b.real))                                                          \
  X(MODULO_REAL, real, (floor_modulo(a.real, b.real)))                                             \
  X(NEGATE, real, (-a.real))                                                                       \
  X(SQUARE, real, (a.real * a.real))                                                               \
  X(ABS_REAL, real, (fabs(a.real)))                                                                \
  X(MIN_REAL, real, (a.real < b.real ? a.real : b.real))                                           \
  X(MAX_REAL, real, (a.real < b.real ? b.real : a.real))                                           \
  X(LESS_REAL, integer, (a.real < b.real))                                                         \
  X(AT_MOST_REAL, integer, (a.real <= b.real))                                                     \
  X(EQUAL_REAL, integer, (a.real == b.real))                                                       \
  X(IS_NAN, integer, (isnan(a.real) != 0))                                                         \
  X(INTEGER_BELOW_REAL, integer, ((long double)a.integer < b.real))                                \
  X(INTEGER_ABOVE_REAL, integer, ((long double)a.integer > b.real))                                \
  X(INTEGER_EQUALS_REAL, integer, ((long double)a.integer == b.real))                              \
  X(TO_REAL, real, ((double)a.integer))                                                            \
  X(FITS_INTEGER, integer, (fits_integer(a.real)))                                                 \
  X(TO_INTEGER, integer, (fits_integer(a.real) ? (int64_t)a.real : 0))                             \
  X(POW, real, (pow(a.real, b.real)))                                                              \
  X(FMOD, real, (fmod(a.real, b.real)))                                                            \
  X(ATAN2, real, (atan2(a.real, b.real)))                                                          \
  X(LDEXP, real, (ldexp(a.real, (int)b.integer)))                                                  \
  X(FLOOR, real, (floor(a.real)))                                                                  \
  X(CEIL, real, (ceil(a.real)))                                                                    \
  X(SQRT, real, (sqrt(a.real)))                                                                    \
  X(EXP, real, (exp(a.real)))                                                                      \
  X(LOG, real, (log(a.real)))                                                                      \
  X(LOG2, real, (log2(a.real)))                                                                    \
  X(LOG10, real, (log10(a.real)))                                                                  \
  X(SIN, real, (sin(a.real)))                                                                      \
  X(COS, real, (cos(a.real)))                                                                      \
  X(TAN, real, (tan(a.real)))                                                                      \
  X(ASIN, real, (asin(a.real)))                                                                    \
  X(ACOS, real, (acos(a.real)))                                                                    \
  X(SINH, real, (sinh(a.real)))                                                                    \
  X(COSH, real, (cosh(a.real)))                                                                    \
  X(TANH, real, (tanh(a.real)))

typedef enum Operation {
  OP_CONSTANT,
  OP_INPUT, // given by the caller before the formula runs
  OP_QUERY, // an input that is costly, and is asked for only where the truth `a` holds
#define X(name, member, value) OP_##name,
  OPERATIONS(X)
#undef X
} Operation;

static inline Scalar operation_apply(Operation operation, Scalar a, Scalar b, Scalar c) {
  switch (operation) {
#define X(name, member, value)                                                                     \
  case OP_##name: return (Scalar){.member = (value)};
    OPERATIONS(X)
#undef X
  default: return a;
  }
}

static inline bool operation_gives_real(Operation operation) {
  enum { integer, real };
#define X(name, member, value) [OP_##name] = (member),
  static const bool types[] = {OPERATIONS(X)};
#undef X
  return types[operation];
}
