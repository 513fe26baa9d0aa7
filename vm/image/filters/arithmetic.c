#include "image/filters/arithmetic.h"

#include "base/error.h"
#include "image/filters/apply.h"

typedef struct Arithmetic {
  Application application;
  Operator which;
  int operands[2]; // for each term, its index among the images, or -1 for a number
  Tagged numbers[2];
} Arithmetic;

typedef struct Interval {
  PixelValue low, high;
} Interval;

static Interval interval_of(Term term) {
  if (term.image == NULL) return (Interval){tagged_pixel(term.number), tagged_pixel(term.number)};
  return (Interval){pixel_type_min(term.image->type), pixel_type_max(term.image->type)};
}

// For integers. A PixelValue has 64 bits of precision, so any result that a type holds is exact.
static PixelValue exact_result(Operator which, PixelValue a, PixelValue b) {
  if (which == OPERATOR_ADD) return a + b;
  if (which == OPERATOR_SUBTRACT) return a - b;
  if (which == OPERATOR_MULTIPLY) return a * b;
  const PixelValue rest = fmodl(a, b);
  const bool rounds_down = rest != 0 && (rest < 0) != (b < 0);
  if (which == OPERATOR_MODULO) return rounds_down ? rest + b : rest;
  return (a - rest) / b - rounds_down;
}

// The extremes lie at the ends of the intervals, or at a divisor of 1 or -1.
static Interval integer_results(Operator which, Interval a, Interval b) {
  if (which == OPERATOR_MODULO) return (Interval){fminl(0, b.low + 1), fmaxl(0, b.high - 1)};
  const PixelValue seconds[] = {b.low, b.high, -1, 1};
  Interval results = {0, 0};
  for (size_t k = 0; k < 8; k++) {
    const PixelValue second = seconds[k / 2];
    if (second < b.low || second > b.high || (second == 0 && which == OPERATOR_FLOOR_DIVIDE))
      continue;
    const PixelValue result = exact_result(which, k % 2 == 0 ? a.low : a.high, second);
    results = (Interval){fminl(results.low, result), fmaxl(results.high, result)};
  }
  return results;
}

static bool is_real(Term term) {
  return term.image != NULL ? pixel_type_is_float(term.image->type) : term.number.kind == KIND_REAL;
}

static bool is_float32(Term term) {
  return term.image != NULL && term.image->type == PIXEL_FLOAT32;
}

static bool fits_float32(Term term) {
  return term.image == NULL || is_float32(term) || pixel_type_size(term.image->type) <= 2;
}

static PixelType result_type(Operator which, Term a, Term b) {
  if (is_real(a) || is_real(b) || which == OPERATOR_DIVIDE || which == OPERATOR_POWER) {
    const bool is_narrow = (is_float32(a) || is_float32(b)) && fits_float32(a) && fits_float32(b);
    return is_narrow ? PIXEL_FLOAT32 : PIXEL_FLOAT64;
  }
  const Interval results = integer_results(which, interval_of(a), interval_of(b));
  return narrowest_integer_type(results.low, results.high);
}

// Marks as faults the lanes in which Lua's integers might wrap round, or an operand is beyond them.
static void build_overflow(Builder *builder, Operator which, const Symbol terms[2]) {
  Symbol reals[2];
  for (size_t k = 0; k < 2; k++) {
    build_fault(builder, terms[k].is[KIND_REAL]);
    reals[k] = symbol_real(build(builder, OP_TO_REAL, terms[k].integer, NEVER));
  }
  if (which == OPERATOR_MODULO) return;
  const Operand estimate = symbol_arithmetic(builder, ALWAYS, which, reals[0], reals[1]).real;
  build_fault(builder, build(builder, OP_LESS_REAL, build_real(builder, 0x1.fffp62),
                             build(builder, OP_ABS_REAL, estimate, NEVER)));
}

static bool build_arithmetic(const Arithmetic *arithmetic, Formula *formula) {
  const Application *application = &arithmetic->application;
  const bool gives_reals = pixel_type_is_float(application->type);
  bool is_wide = pixel_type_size(application->type) == 8;
  Builder builder = {0};
  builder_start(&builder);
  Symbol terms[2];
  for (size_t k = 0; k < 2 && !builder.out_of_memory; k++) {
    const int operand = arithmetic->operands[k];
    if (operand < 0) {
      terms[k] = symbol_constant(&builder, arithmetic->numbers[k]);
      continue;
    }
    const PixelType type = application->images[operand]->type;
    terms[k] = symbol_input(&builder, (uint32_t)operand, pixel_type_kinds(type), NEVER);
    is_wide |= type == PIXEL_UINT64;
  }
  bool ok = !builder.out_of_memory;
  if (ok) {
    if (is_wide && !gives_reals) build_overflow(&builder, arithmetic->which, terms);
    for (size_t k = 0; k < 2; k++) {
      terms[k] = gives_reals ? symbol_real(symbol_to_real(&builder, ALWAYS, terms[k]))
                             : symbol_integer(terms[k].integer);
    }
    const Symbol result =
        symbol_arithmetic(&builder, ALWAYS, arithmetic->which, terms[0], terms[1]);
    const Operand kind = build_integer(&builder, gives_reals ? KIND_REAL : KIND_INTEGER);
    ok = !builder.out_of_memory &&
         builder_finish(&builder, kind, gives_reals ? result.real : result.integer, formula);
  }
  builder_free(&builder);
  return ok;
}

static bool settle(const Application *application, const Image *views, Refusal refusal,
                   PixelValue *value) {
  static const char *const signs[] = {"+", "-", "*", "%", "^", "/", "//"};
  const Arithmetic *arithmetic = (const Arithmetic *)application;
  const Operator which = arithmetic->which;
  PixelValue terms[2];
  for (size_t k = 0; k < 2; k++) {
    const int operand = arithmetic->operands[k];
    terms[k] = operand < 0 ? tagged_pixel(arithmetic->numbers[k])
                           : image_get(&views[operand], refusal.index);
  }
  const bool divides = which == OPERATOR_MODULO || which == OPERATOR_FLOOR_DIVIDE;
  if (refusal.is_fault && divides && terms[1] == 0) {
    error_set("an integer cannot be divided by zero");
  } else {
    *value =
        refusal.is_fault ? exact_result(which, terms[0], terms[1]) : tagged_pixel(refusal.result);
    if (pixel_type_holds(application->type, *value)) return true;
    error_set("%s cannot hold the result: convert the image to float64 first",
              pixel_type_name(application->type));
  }
  return FAIL("cannot compute %s %s %s at voxel (%s): %s", pixel_text(terms[0]).text, signs[which],
              pixel_text(terms[1]).text, image_position_text(views, refusal.index).text,
              error_message());
}

Image *image_arithmetic(Operator which, Term a, Term b) {
  Arithmetic arithmetic = {
      {.type = result_type(which, a, b), .settle = settle}, which, {-1, -1}, {a.number, b.number}};
  Application *application = &arithmetic.application;
  const Image *images[] = {a.image, b.image};
  for (size_t k = 0; k < 2; k++) {
    if (images[k] == NULL) continue;
    arithmetic.operands[k] = (int)application->count;
    application->images[application->count++] = images[k];
  }
  Image *result = build_arithmetic(&arithmetic, &application->formula)
                      ? image_apply(application, sizeof arithmetic)
                      : NULL;
  formula_free(&application->formula);
  return result;
}
