// A formula: a Lua function that only computes, as a list of typed steps without any jump.
//
// The problem. Criteria and voxel functions are called hundreds of millions of times, and a call
// into Lua costs far more than the arithmetic in it. formula/translate.h turns such a function into
// a formula, which runs on many inputs at once and needs no Lua state, so any thread can run it.
//
// Terms. A *step* applies one operation to the results of earlier steps. Both sides of every `if`
// are computed, and a step then selects one. A *lane* is one call of the function: each step runs
// over all the lanes before the next does. A *fault* marks a lane in which Lua would have raised an
// error, or done something else that no step can.
//
// The invariant. In a lane without a fault, the result is the interpreter's, bit for bit. For a
// lane with one, the caller runs the function in the interpreter, which raises the error with its
// line.
#pragma once

#include "base/vector.h"
#include "formula/operations.h"

// What a Lua value is. An object is a string, a table, a function or a userdata.
typedef enum Kind {
  KIND_NIL,
  KIND_FALSE,
  KIND_TRUE,
  KIND_INTEGER,
  KIND_REAL,
  KIND_OBJECT,
  KINDS
} Kind;

// A set of kinds, as bits.
typedef unsigned Kinds;
enum {
  INTEGERS = 1 << KIND_INTEGER,
  REALS = 1 << KIND_REAL,
  BOOLEANS = 1 << KIND_FALSE | 1 << KIND_TRUE
};

// A Lua value that is no object.
typedef struct Tagged {
  Kind kind;
  Scalar value; // of a number; else zero
} Tagged;

static inline Tagged tagged_integer(int64_t integer) {
  return (Tagged){KIND_INTEGER, {.integer = integer}};
}

static inline Tagged tagged_real(double real) {
  return (Tagged){KIND_REAL, {.real = real}};
}

// The index of a step, which stands for its result.
typedef uint16_t Operand;

// A value whose kind varies is read as three inputs, each of one type.
typedef enum InputPart { PART_KIND, PART_INTEGER, PART_REAL } InputPart;

typedef struct Input {
  uint32_t source; // which value this is; only the caller knows what the number means
  InputPart part;
} Input;

static inline Scalar input_part(Input input, Tagged value) {
  if (input.part == PART_KIND) return (Scalar){.integer = value.kind};
  return value.kind == (input.part == PART_REAL ? KIND_REAL : KIND_INTEGER) ? value.value
                                                                            : (Scalar){0};
}

typedef struct Step {
  uint8_t operation;
  bool is_real;    // of a constant
  Operand a, b, c; // 0 where it has fewer
  union {
    Scalar constant;
    Input input;
  };
} Step;

// The steps are in three groups: the inputs, the constants, and from `first_computed` all others.
// A zeroed formula has no steps.
typedef struct Formula {
  VECTOR(Step) steps;
  size_t input_count, first_computed;
  bool has_queries;
  Operand fault;       // a truth
  Operand kind, value; // of the result
  Kinds result_kinds;  // that it can have
} Formula;

void formula_free(Formula *formula);

// On failure, `copy` has no steps.
bool formula_copy(const Formula *formula, Formula *copy);

enum { FORMULA_LANES = 64 };

// Gives a costly input for one lane. It may fail.
typedef bool FormulaQuery(void *context, Input input, size_t lane, Scalar *value);

// The memory in which one thread runs a formula.
typedef struct FormulaRun {
  const Formula *formula;
  Scalar (*lanes)[FORMULA_LANES]; // by step
  FormulaQuery *query;            // for the caller to set, if the formula has queries
  void *context;
} FormulaRun;

// On failure, formula_run_free still applies.
bool formula_run_init(FormulaRun *run, const Formula *formula);
void formula_run_free(FormulaRun *run);

// Runs the first `count` lanes, once the caller has filled in those of the inputs. It fails only if
// a query does.
bool formula_run(const FormulaRun *run, size_t count);

static inline bool formula_faulted(const FormulaRun *run, size_t lane) {
  return run->lanes[run->formula->fault][lane].integer != 0;
}

static inline Tagged formula_result(const FormulaRun *run, size_t lane) {
  return (Tagged){(Kind)run->lanes[run->formula->kind][lane].integer,
                  run->lanes[run->formula->value][lane]};
}
