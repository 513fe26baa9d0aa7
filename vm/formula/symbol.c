#include "formula/symbol.h"

Symbol symbol_boolean(Builder *builder, Operand truth) {
  return (Symbol){.is[KIND_FALSE] = build_not(builder, truth), .is[KIND_TRUE] = truth};
}

Symbol symbol_constant(Builder *builder, Tagged constant) {
  Symbol symbol = {0};
  symbol.is[constant.kind] = ALWAYS;
  if (constant.kind == KIND_INTEGER)
    symbol.integer = build_integer(builder, constant.value.integer);
  if (constant.kind == KIND_REAL) symbol.real = build_real(builder, constant.value.real);
  return symbol;
}

static Operand read_part(Builder *builder, uint32_t source, InputPart part, Operand where) {
  const Input input = {source, part};
  return where == NEVER ? build_input(builder, input) : build_query(builder, input, where);
}

Symbol symbol_input(Builder *builder, uint32_t source, Kinds kinds, Operand where) {
  Symbol symbol = {0};
  for (Kind kind = KIND_NIL; kind < KIND_OBJECT; kind++) {
    if (kinds == 1U << kind) {
      symbol.is[kind] = ALWAYS;
    } else if ((kinds >> kind & 1) != 0) {
      symbol.is[kind] =
          build(builder, OP_EQUAL_INTEGER, read_part(builder, source, PART_KIND, where),
                build_integer(builder, kind));
    }
  }
  if ((kinds & INTEGERS) != 0) symbol.integer = read_part(builder, source, PART_INTEGER, where);
  if ((kinds & REALS) != 0) symbol.real = read_part(builder, source, PART_REAL, where);
  return symbol;
}

Kinds symbol_kinds(Symbol symbol) {
  Kinds kinds = 0;
  for (Kind kind = KIND_NIL; kind < KINDS; kind++)
    kinds |= (unsigned)(symbol.is[kind] != NEVER) << kind;
  return kinds;
}

bool symbol_is_constant(const Builder *builder, Symbol symbol, Tagged *constant) {
  for (Kind kind = KIND_NIL; kind < KIND_OBJECT; kind++) {
    if (symbol_kinds(symbol) != 1U << kind) continue;
    const Operand number = kind == KIND_REAL ? symbol.real : symbol.integer;
    const Operand content = kind < KIND_INTEGER ? NEVER : number;
    *constant = (Tagged){kind, built(builder, content)->constant};
    return is_constant(builder, content);
  }
  return false;
}

// The content of one kind. That of a symbol which never has the kind does not matter.
static Operand select_content(Builder *builder, Operand condition, Kind kind, const Symbol sides[2],
                              Operand a, Operand b) {
  if (sides[0].is[kind] == NEVER) return b;
  if (sides[1].is[kind] == NEVER) return a;
  return build_select(builder, condition, a, b);
}

Symbol symbol_select(Builder *builder, Operand condition, Symbol a, Symbol b) {
  if (condition == ALWAYS) return a;
  if (condition == NEVER) return b;
  const Symbol sides[] = {a, b};
  Symbol result;
  for (Kind kind = KIND_NIL; kind < KINDS; kind++)
    result.is[kind] = build_select_truth(builder, condition, a.is[kind], b.is[kind]);
  result.integer = select_content(builder, condition, KIND_INTEGER, sides, a.integer, b.integer);
  result.real = select_content(builder, condition, KIND_REAL, sides, a.real, b.real);
  result.object = select_content(builder, condition, KIND_OBJECT, sides, a.object, b.object);
  return result;
}

Operand symbol_truth(Builder *builder, Symbol symbol) {
  if ((symbol_kinds(symbol) & ~(1U << KIND_NIL | BOOLEANS)) == 0) return symbol.is[KIND_TRUE];
  return build_not(builder, build_or(builder, symbol.is[KIND_NIL], symbol.is[KIND_FALSE]));
}

Symbol symbol_narrowed(Symbol symbol, bool truth) {
  for (Kind kind = KIND_NIL; kind < KINDS; kind++) {
    if ((kind > KIND_FALSE) != truth) symbol.is[kind] = NEVER;
  }
  for (Kind kind = KIND_NIL; kind < KINDS; kind++) {
    if (symbol_kinds(symbol) == 1U << kind) symbol.is[kind] = ALWAYS;
  }
  return symbol;
}

static void require_number(Builder *builder, Operand where, Symbol symbol) {
  for (Kind kind = KIND_NIL; kind < KIND_INTEGER; kind++)
    build_fault(builder, build_and(builder, where, symbol.is[kind]));
}

// For a number: the truth that it is an integer, which is constant if only one type can occur.
static Operand is_integer(Symbol symbol) {
  return symbol.is[KIND_REAL] == NEVER ? ALWAYS : symbol.is[KIND_INTEGER];
}

Operand symbol_to_real(Builder *builder, Operand where, Symbol symbol) {
  require_number(builder, where, symbol);
  return build_select(builder, is_integer(symbol),
                      build(builder, OP_TO_REAL, symbol.integer, NEVER), symbol.real);
}

Operand symbol_to_integer(Builder *builder, Operand where, Symbol symbol) {
  require_number(builder, where, symbol);
  const Operand whole =
      build(builder, OP_EQUAL_REAL, build(builder, OP_FLOOR, symbol.real, NEVER), symbol.real);
  const Operand exact =
      build_and(builder, whole, build(builder, OP_FITS_INTEGER, symbol.real, NEVER));
  build_fault(builder,
              build_and(builder, where,
                        build_and(builder, symbol.is[KIND_REAL], build_not(builder, exact))));
  return build_select(builder, is_integer(symbol), symbol.integer,
                      build(builder, OP_TO_INTEGER, symbol.real, NEVER));
}

Symbol symbol_whole(Builder *builder, Operand real) {
  return symbol_select(builder, build(builder, OP_FITS_INTEGER, real, NEVER),
                       symbol_integer(build(builder, OP_TO_INTEGER, real, NEVER)),
                       symbol_real(real));
}

Symbol symbol_by_operands(Builder *builder, Symbol a, Symbol b, Operand integer, Operand real) {
  return symbol_select(builder, build_and(builder, is_integer(a), is_integer(b)),
                       symbol_integer(integer), symbol_real(real));
}

static Symbol bitwise(Builder *builder, Operand where, Operator which, Symbol a, Symbol b) {
  static const Operation operations[] = {OP_BIT_AND, OP_BIT_OR, OP_BIT_XOR, OP_SHIFT_LEFT,
                                         OP_SHIFT_LEFT};
  const Operand x = symbol_to_integer(builder, where, a);
  Operand y = symbol_to_integer(builder, where, b);
  if (which == OPERATOR_SHIFT_RIGHT) y = build(builder, OP_SUBTRACT_INTEGER, NEVER, y);
  return symbol_integer(build(builder, operations[which - OPERATOR_AND], x, y));
}

Symbol symbol_arithmetic(Builder *builder, Operand where, Operator which, Symbol a, Symbol b) {
  static const Operation operations[][2] = {
      [OPERATOR_ADD] = {OP_ADD_INTEGER, OP_ADD_REAL},
      [OPERATOR_SUBTRACT] = {OP_SUBTRACT_INTEGER, OP_SUBTRACT_REAL},
      [OPERATOR_MULTIPLY] = {OP_MULTIPLY_INTEGER, OP_MULTIPLY_REAL},
      [OPERATOR_MODULO] = {OP_MODULO_INTEGER, OP_MODULO_REAL},
      [OPERATOR_FLOOR_DIVIDE] = {OP_DIVIDE_INTEGER, OP_DIVIDE_REAL}};
  if (which >= OPERATOR_AND) return bitwise(builder, where, which, a, b);
  const Operand x = symbol_to_real(builder, where, a);
  const Operand y = symbol_to_real(builder, where, b);
  if (which == OPERATOR_DIVIDE) return symbol_real(build(builder, OP_DIVIDE_REAL, x, y));
  if (which == OPERATOR_POWER) {
    // Lua squares by multiplying.
    const Operand squares = build(builder, OP_EQUAL_REAL, y, build_real(builder, 2));
    return symbol_real(build_select(builder, squares, build(builder, OP_SQUARE, x, NEVER),
                                    build(builder, OP_POW, x, y)));
  }
  Operand real = build(builder, operations[which][1], x, y);
  if (which == OPERATOR_FLOOR_DIVIDE) real = build(builder, OP_FLOOR, real, NEVER);
  const Symbol result = symbol_by_operands(
      builder, a, b, build(builder, operations[which][0], a.integer, b.integer), real);
  if (which >= OPERATOR_MODULO) {
    const Operand by_zero = build_and(builder, result.is[KIND_INTEGER],
                                      build(builder, OP_EQUAL_INTEGER, b.integer, NEVER));
    build_fault(builder, build_and(builder, where, by_zero));
  }
  return result;
}

Symbol symbol_negated(Builder *builder, Operand where, Symbol symbol) {
  require_number(builder, where, symbol);
  return symbol_by_operands(builder, symbol, symbol,
                            build(builder, OP_SUBTRACT_INTEGER, NEVER, symbol.integer),
                            build(builder, OP_NEGATE, symbol.real, NEVER));
}

typedef enum Relation { LESS, AT_MOST, EQUAL } Relation;

static Operand compare_reals(Builder *builder, Relation relation, Operand a, Operand b) {
  static const Operation operations[] = {OP_LESS_REAL, OP_AT_MOST_REAL, OP_EQUAL_REAL};
  if (relation == EQUAL && a == b) return build_not(builder, build(builder, OP_IS_NAN, a, NEVER));
  return build(builder, operations[relation], a, b);
}

static Operand compare_integers(Builder *builder, Relation relation, Operand a, Operand b) {
  if (relation == AT_MOST) return build_not(builder, build(builder, OP_LESS_INTEGER, b, a));
  return build(builder, relation == LESS ? OP_LESS_INTEGER : OP_EQUAL_INTEGER, a, b);
}

// Lua compares an integer with a float exactly, though not every integer is a float.
static Operand compare_mixed(Builder *builder, Relation relation, Operand integer, Operand real,
                             bool real_first) {
  const int64_t constant = built(builder, integer)->constant.integer;
  if (is_constant(builder, integer) && constant >= -(INT64_C(1) << 53) &&
      constant <= INT64_C(1) << 53) {
    const Operand same = build_real(builder, (double)constant);
    return real_first ? compare_reals(builder, relation, real, same)
                      : compare_reals(builder, relation, same, real);
  }
  const Operand less =
      build(builder, real_first ? OP_INTEGER_ABOVE_REAL : OP_INTEGER_BELOW_REAL, integer, real);
  const Operand equal = build(builder, OP_INTEGER_EQUALS_REAL, integer, real);
  return build_or(builder, relation == EQUAL ? NEVER : less, relation == LESS ? NEVER : equal);
}

static Operand compare_numbers(Builder *builder, Relation relation, Symbol a, Symbol b) {
  const Operand of_integer = build_select(
      builder, is_integer(b), compare_integers(builder, relation, a.integer, b.integer),
      compare_mixed(builder, relation, a.integer, b.real, false));
  const Operand of_real = build_select(builder, is_integer(b),
                                       compare_mixed(builder, relation, b.integer, a.real, true),
                                       compare_reals(builder, relation, a.real, b.real));
  return build_select(builder, is_integer(a), of_integer, of_real);
}

Operand symbol_less(Builder *builder, Operand where, Symbol a, Symbol b, bool or_equal) {
  require_number(builder, where, a);
  require_number(builder, where, b);
  return compare_numbers(builder, or_equal ? AT_MOST : LESS, a, b);
}

static Operand is_number(Builder *builder, Symbol symbol) {
  if ((symbol_kinds(symbol) & ~(unsigned)(INTEGERS | REALS)) == 0) return ALWAYS;
  return build_or(builder, symbol.is[KIND_INTEGER], symbol.is[KIND_REAL]);
}

Operand symbol_equal(Builder *builder, Symbol a, Symbol b) {
  Operand equal =
      build_and(builder, build_and(builder, is_number(builder, a), is_number(builder, b)),
                compare_numbers(builder, EQUAL, a, b));
  for (Kind kind = KIND_NIL; kind < KIND_INTEGER; kind++)
    equal = build_or(builder, equal, build_and(builder, a.is[kind], b.is[kind]));
  const Operand objects = build_and(builder, a.is[KIND_OBJECT], b.is[KIND_OBJECT]);
  return build_or(
      builder, equal,
      build_and(builder, objects, compare_integers(builder, EQUAL, a.object, b.object)));
}
