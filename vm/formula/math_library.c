#include "formula/math_library.h"

#include <string.h>

static Symbol argument(const MathCall *call, size_t k) {
  return k < call->count ? call->arguments[k] : symbol_nil();
}

static Operand real_argument(const MathCall *call, size_t k) {
  return symbol_to_real(call->builder, call->where, argument(call, k));
}

// A float argument that may be nil.
static Operand optional_argument(const MathCall *call, size_t k, double otherwise) {
  const Symbol given = argument(call, k);
  const Operand where =
      build_and(call->builder, call->where, build_not(call->builder, given.is[KIND_NIL]));
  return build_select(call->builder, given.is[KIND_NIL], build_real(call->builder, otherwise),
                      symbol_to_real(call->builder, where, given));
}

// Each function gets the operation of its entry in the table below.
typedef Symbol MathFunction(MathCall *call, Operation operation);

static Symbol of_one_real(MathCall *call, Operation operation) {
  return symbol_real(build(call->builder, operation, real_argument(call, 0), NEVER));
}

static Symbol math_pow(MathCall *call, Operation operation) {
  const Operand base = real_argument(call, 0);
  return symbol_real(build(call->builder, operation, base, real_argument(call, 1)));
}

static Symbol math_ldexp(MathCall *call, Operation operation) {
  const Operand fraction = real_argument(call, 0);
  return symbol_real(build(call->builder, operation, fraction,
                           symbol_to_integer(call->builder, call->where, argument(call, 1))));
}

static Symbol math_atan(MathCall *call, Operation operation) {
  const Operand y = real_argument(call, 0);
  return symbol_real(build(call->builder, operation, y, optional_argument(call, 1, 1)));
}

static Symbol math_deg(MathCall *call, Operation operation) {
  return symbol_real(build(call->builder, operation, real_argument(call, 0),
                           build_real(call->builder, 180 / M_PI)));
}

static Symbol math_rad(MathCall *call, Operation operation) {
  return symbol_real(build(call->builder, operation, real_argument(call, 0),
                           build_real(call->builder, M_PI / 180)));
}

static Symbol math_log(MathCall *call, Operation operation) {
  Builder *builder = call->builder;
  const Operand x = real_argument(call, 0);
  const Operand base = optional_argument(call, 1, 0);
  const Operand natural = build(builder, operation, x, NEVER);
  Operand result = build(builder, OP_DIVIDE_REAL, natural, build(builder, operation, base, NEVER));
  result = build_select(builder, build(builder, OP_EQUAL_REAL, base, build_real(builder, 10)),
                        build(builder, OP_LOG10, x, NEVER), result);
  result = build_select(builder, build(builder, OP_EQUAL_REAL, base, build_real(builder, 2)),
                        build(builder, OP_LOG2, x, NEVER), result);
  return symbol_real(build_select(builder, argument(call, 1).is[KIND_NIL], natural, result));
}

static Symbol math_abs(MathCall *call, Operation operation) {
  const Symbol x = argument(call, 0);
  real_argument(call, 0);
  return symbol_by_operands(call->builder, x, x,
                            build(call->builder, OP_ABS_INTEGER, x.integer, NEVER),
                            build(call->builder, operation, x.real, NEVER));
}

// An integer stays as it is. A float gives `whole`, as an integer if that fits.
static Symbol rounded(MathCall *call, Operand whole) {
  const Symbol x = argument(call, 0);
  real_argument(call, 0);
  return symbol_select(call->builder, x.is[KIND_INTEGER], symbol_integer(x.integer),
                       symbol_whole(call->builder, whole));
}

static Symbol math_round(MathCall *call, Operation operation) {
  return rounded(call, build(call->builder, operation, argument(call, 0).real, NEVER));
}

static Symbol math_modf(MathCall *call, Operation operation) {
  Builder *builder = call->builder;
  const Symbol x = argument(call, 0);
  const Operand zero = build_real(builder, 0);
  const Operand whole = build_select(builder, build(builder, OP_LESS_REAL, x.real, zero),
                                     build(builder, OP_CEIL, x.real, NEVER),
                                     build(builder, operation, x.real, NEVER));
  const Operand is_whole =
      build_or(builder, x.is[KIND_INTEGER], build(builder, OP_EQUAL_REAL, x.real, whole));
  call->results[call->result_count++] = symbol_real(
      build_select(builder, is_whole, zero, build(builder, OP_SUBTRACT_REAL, x.real, whole)));
  return rounded(call, whole);
}

static Symbol math_fmod(MathCall *call, Operation operation) {
  Builder *builder = call->builder;
  const Symbol a = argument(call, 0);
  const Symbol b = argument(call, 1);
  const Operand x = real_argument(call, 0);
  const Operand real = build(builder, operation, x, real_argument(call, 1));
  const Symbol result = symbol_by_operands(
      builder, a, b, build(builder, OP_REMAINDER_INTEGER, a.integer, b.integer), real);
  const Operand by_zero = build_and(builder, result.is[KIND_INTEGER],
                                    build(builder, OP_EQUAL_INTEGER, b.integer, NEVER));
  build_fault(builder, build_and(builder, call->where, by_zero));
  return result;
}

// Of equal arguments, the first is the result.
static Symbol math_extreme(MathCall *call, Operation operation) {
  Symbol best = argument(call, 0);
  real_argument(call, 0);
  for (size_t k = 1; k < call->count; k++) {
    const Symbol next = call->arguments[k];
    const bool least = operation == OP_MIN_REAL;
    best = symbol_select(
        call->builder,
        symbol_less(call->builder, call->where, least ? next : best, least ? best : next, false),
        next, best);
  }
  return best;
}

static Symbol math_tointeger(MathCall *call, Operation operation) {
  Builder *builder = call->builder;
  const Symbol x = argument(call, 0);
  real_argument(call, 0);
  const Operand whole =
      build(builder, OP_EQUAL_REAL, build(builder, OP_FLOOR, x.real, NEVER), x.real);
  const Operand exact = build_and(builder, whole, build(builder, OP_FITS_INTEGER, x.real, NEVER));
  const Symbol of_real = symbol_select(
      builder, exact, symbol_integer(build(builder, operation, x.real, NEVER)), symbol_nil());
  return symbol_select(builder, x.is[KIND_INTEGER], symbol_integer(x.integer), of_real);
}

// With their top bits flipped, unsigned numbers are in the order of signed ones.
static Symbol math_ult(MathCall *call, Operation operation) {
  Builder *builder = call->builder;
  Operand flipped[2];
  for (size_t k = 0; k < 2; k++) {
    flipped[k] =
        build(builder, OP_BIT_XOR, symbol_to_integer(builder, call->where, argument(call, k)),
              build_integer(builder, INT64_MIN));
  }
  return symbol_boolean(builder, build(builder, operation, flipped[0], flipped[1]));
}

bool math_call(const char *name, MathCall *call) {
  static const struct {
    const char *name;
    MathFunction *function;
    Operation operation;
  } entries[] = {{"sqrt", of_one_real, OP_SQRT},
                 {"exp", of_one_real, OP_EXP},
                 {"log10", of_one_real, OP_LOG10},
                 {"sin", of_one_real, OP_SIN},
                 {"cos", of_one_real, OP_COS},
                 {"tan", of_one_real, OP_TAN},
                 {"asin", of_one_real, OP_ASIN},
                 {"acos", of_one_real, OP_ACOS},
                 {"sinh", of_one_real, OP_SINH},
                 {"cosh", of_one_real, OP_COSH},
                 {"tanh", of_one_real, OP_TANH},
                 {"pow", math_pow, OP_POW},
                 {"ldexp", math_ldexp, OP_LDEXP},
                 {"atan", math_atan, OP_ATAN2},
                 {"deg", math_deg, OP_MULTIPLY_REAL},
                 {"rad", math_rad, OP_MULTIPLY_REAL},
                 {"log", math_log, OP_LOG},
                 {"abs", math_abs, OP_ABS_REAL},
                 {"floor", math_round, OP_FLOOR},
                 {"ceil", math_round, OP_CEIL},
                 {"modf", math_modf, OP_FLOOR},
                 {"fmod", math_fmod, OP_FMOD},
                 {"min", math_extreme, OP_MIN_REAL},
                 {"max", math_extreme, OP_MAX_REAL},
                 {"tointeger", math_tointeger, OP_TO_INTEGER},
                 {"ult", math_ult, OP_LESS_INTEGER}};
  for (size_t k = 0; k < sizeof entries / sizeof *entries; k++) {
    if (strcmp(entries[k].name, name) != 0) continue;
    call->result_count = 1;
    call->results[0] = entries[k].function(call, entries[k].operation);
    return true;
  }
  return false;
}
