// Builds a formula step by step. Equal steps are made once, steps on constants are computed at
// once, and steps that the result does not need are dropped at the end.
#pragma once

#include "base/index_map.h"
#include "formula/formula.h"

// The first two steps, which serve both as truths and as integers.
enum { NEVER = 0, ALWAYS = 1 };

typedef struct Builder {
  VECTOR(Step) steps;
  IndexMap known; // from a hash of a step to its index plus 1
  Operand fault;
  // No function here fails. After one of these, they give NEVER, and the formula must be dropped.
  bool out_of_memory, too_long;
} Builder;

// `builder` must be zeroed.
void builder_start(Builder *builder);
void builder_free(Builder *builder);

Operand build_integer(Builder *builder, int64_t integer);
Operand build_real(Builder *builder, double real);
Operand build_input(Builder *builder, Input input);
Operand build_query(Builder *builder, Input input, Operand where);

// For an operation with one operand, `b` is NEVER.
Operand build(Builder *builder, Operation operation, Operand a, Operand b);

// These take truths.
Operand build_not(Builder *builder, Operand a);
Operand build_and(Builder *builder, Operand a, Operand b);
Operand build_or(Builder *builder, Operand a, Operand b);
Operand build_select_truth(Builder *builder, Operand condition, Operand a, Operand b);

// `a` where the condition holds, and else `b`.
Operand build_select(Builder *builder, Operand condition, Operand a, Operand b);

// Adds the steps of a finished formula without queries, and gives its fault and its value.
void build_formula(Builder *builder, const Formula *formula, Operand *fault, Operand *value);

// Marks the lanes in which the truth holds as faults.
void build_fault(Builder *builder, Operand where);

// For two truths that never hold together: gives a simple truth that tells `a` from `b` where
// either holds, and sets `*either`.
Operand build_fork(Builder *builder, Operand a, Operand b, Operand *either);

static inline const Step *built(const Builder *builder, Operand operand) {
  return &builder->steps.items[operand];
}

static inline bool is_constant(const Builder *builder, Operand operand) {
  return built(builder, operand)->operation == OP_CONSTANT;
}

// Fills the steps of a zeroed formula with those that its result and its fault need.
bool builder_finish(const Builder *builder, Operand kind, Operand value, Formula *formula);
