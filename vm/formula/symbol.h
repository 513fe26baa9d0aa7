// Lua's values and operators, on the steps of a formula.
//
// A *symbol* stands for a Lua value while a function is translated. Its kind may differ from lane
// to lane: math.min(1, x) is an integer in some and a float in others. So it has a truth for each
// kind, and a step for each type of content. Most of those truths are constant, and cost nothing.
//
// `where` is the truth of the lanes that reach the operator. An operator marks as faults those of
// them in which Lua would raise an error. No operand may be an object, but for symbol_equal.
#pragma once

#include "formula/builder.h"

// A zeroed symbol has no kind, and stands in a register that was never written.
typedef struct Symbol {
  Operand is[KINDS];
  Operand integer, real;
  Operand object; // an integer, by which the translator knows the object
} Symbol;

static inline Symbol symbol_nil(void) {
  return (Symbol){.is[KIND_NIL] = ALWAYS};
}

static inline Symbol symbol_integer(Operand integer) {
  return (Symbol){.is[KIND_INTEGER] = ALWAYS, .integer = integer};
}

static inline Symbol symbol_real(Operand real) {
  return (Symbol){.is[KIND_REAL] = ALWAYS, .real = real};
}

Symbol symbol_boolean(Builder *builder, Operand truth);
Symbol symbol_constant(Builder *builder, Tagged constant);

// A value of one of `kinds` that the caller of the formula gives. If `where` is not NEVER, the
// value is costly, and is asked for only there.
Symbol symbol_input(Builder *builder, uint32_t source, Kinds kinds, Operand where);

// The kinds that it can have.
Kinds symbol_kinds(Symbol symbol);

// Whether it is the same number, boolean or nil in all lanes, and which.
bool symbol_is_constant(const Builder *builder, Symbol symbol, Tagged *constant);

// `a` where the condition holds, and else `b`.
Symbol symbol_select(Builder *builder, Operand condition, Symbol a, Symbol b);

// Whether it counts as true.
Operand symbol_truth(Builder *builder, Symbol symbol);

// The same value, in lanes where it is known to count as true, or as false.
Symbol symbol_narrowed(Symbol symbol, bool truth);

// As a float, or as an integer; with a fault where it is none, or cannot be made one.
Operand symbol_to_real(Builder *builder, Operand where, Symbol symbol);
Operand symbol_to_integer(Builder *builder, Operand where, Symbol symbol);

// A whole float as an integer, wherever it fits one.
Symbol symbol_whole(Builder *builder, Operand real);

// In the order of Lua's opcodes.
typedef enum Operator {
  OPERATOR_ADD,
  OPERATOR_SUBTRACT,
  OPERATOR_MULTIPLY,
  OPERATOR_MODULO,
  OPERATOR_POWER,
  OPERATOR_DIVIDE,
  OPERATOR_FLOOR_DIVIDE,
  OPERATOR_AND,
  OPERATOR_OR,
  OPERATOR_XOR,
  OPERATOR_SHIFT_LEFT,
  OPERATOR_SHIFT_RIGHT,
} Operator;

Symbol symbol_arithmetic(Builder *builder, Operand where, Operator which, Symbol a, Symbol b);
Symbol symbol_negated(Builder *builder, Operand where, Symbol symbol);

// a < b, or with `or_equal` a <= b.
Operand symbol_less(Builder *builder, Operand where, Symbol a, Symbol b, bool or_equal);

// Without metamethods: two objects are equal if they are the same.
Operand symbol_equal(Builder *builder, Symbol a, Symbol b);

// `integer` where both are integers, and else `real`.
Symbol symbol_by_operands(Builder *builder, Symbol a, Symbol b, Operand integer, Operand real);
