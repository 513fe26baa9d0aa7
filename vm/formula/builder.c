#include "formula/builder.h"

enum { MOST_STEPS = 60000 };

static bool are_equal(const Step *a, const Step *b) {
  return a->operation == b->operation && a->is_real == b->is_real && a->a == b->a && a->b == b->b &&
         a->c == b->c && a->constant.integer == b->constant.integer;
}

static Operand add(Builder *builder, Step step) {
  builder->too_long |= builder->steps.count == MOST_STEPS;
  if (builder->out_of_memory || builder->too_long) return NEVER;
  const uint64_t operands =
      (uint64_t)step.operation << 48 | (uint64_t)step.a << 32 | (uint64_t)step.b << 16 | step.c;
  for (uint64_t hash = operands * UINT64_C(0x9e3779b97f4a7c15) + (uint64_t)step.constant.integer;;
       hash++) {
    if (hash == 0) continue;
    uint64_t *slot = index_map_slot(&builder->known, hash);
    if (slot != NULL && *slot == 0 && VECTOR_PUSH(&builder->steps, step))
      *slot = builder->steps.count;
    builder->out_of_memory = slot == NULL || *slot == 0;
    if (builder->out_of_memory) return NEVER;
    if (are_equal(&builder->steps.items[*slot - 1], &step)) return (Operand)(*slot - 1);
  }
}

void builder_start(Builder *builder) {
  build_integer(builder, NEVER);
  build_integer(builder, ALWAYS);
}

void builder_free(Builder *builder) {
  VECTOR_FREE(&builder->steps);
  index_map_free(&builder->known);
}

Operand build_integer(Builder *builder, int64_t integer) {
  return add(builder, (Step){OP_CONSTANT, .constant.integer = integer});
}

Operand build_real(Builder *builder, double real) {
  return add(builder, (Step){OP_CONSTANT, .is_real = true, .constant.real = real});
}

Operand build_input(Builder *builder, Input input) {
  return add(builder, (Step){OP_INPUT, .input = input});
}

Operand build_query(Builder *builder, Input input, Operand where) {
  return add(builder, (Step){OP_QUERY, .a = where, .input = input});
}

Operand build(Builder *builder, Operation operation, Operand a, Operand b) {
  if (is_constant(builder, a) && is_constant(builder, b)) {
    const Scalar result = operation_apply(operation, built(builder, a)->constant,
                                          built(builder, b)->constant, (Scalar){0});
    return add(builder,
               (Step){OP_CONSTANT, .is_real = operation_gives_real(operation), .constant = result});
  }
  // The range of a square has no negative numbers, as that of a product can.
  if (operation == OP_MULTIPLY_REAL && a == b) return add(builder, (Step){OP_SQUARE, .a = a});
  return add(builder, (Step){(uint8_t)operation, .a = a, .b = b});
}

Operand build_not(Builder *builder, Operand a) {
  return built(builder, a)->operation == OP_NOT ? built(builder, a)->a
                                                : build(builder, OP_NOT, a, NEVER);
}

static bool are_opposite(const Builder *builder, Operand a, Operand b) {
  const Step *later = built(builder, a < b ? b : a);
  return later->operation == OP_NOT && later->a == (a < b ? a : b);
}

Operand build_and(Builder *builder, Operand a, Operand b) {
  if (a == NEVER || b == NEVER || are_opposite(builder, a, b)) return NEVER;
  if (a == ALWAYS || a == b) return b;
  return b == ALWAYS ? a : build(builder, OP_AND, a, b);
}

Operand build_or(Builder *builder, Operand a, Operand b) {
  if (a == ALWAYS || b == ALWAYS || are_opposite(builder, a, b)) return ALWAYS;
  if (a == NEVER || a == b) return b;
  return b == NEVER ? a : build(builder, OP_OR, a, b);
}

Operand build_select_truth(Builder *builder, Operand condition, Operand a, Operand b) {
  if (a == b) return a;
  if (a == ALWAYS) return build_or(builder, condition, b);
  if (b == NEVER) return build_and(builder, condition, a);
  if (a == NEVER) return build_and(builder, build_not(builder, condition), b);
  if (b == ALWAYS) return build_or(builder, build_not(builder, condition), a);
  return build_select(builder, condition, a, b);
}

Operand build_select(Builder *builder, Operand condition, Operand a, Operand b) {
  if (condition == ALWAYS || a == b) return a;
  if (condition == NEVER) return b;
  const Step test = *built(builder, condition);
  if (test.operation == OP_NOT) return build_select(builder, test.a, b, a);
  // A minimum or a maximum has a much narrower range than a choice between two unrelated numbers.
  const bool is_real = test.operation == OP_LESS_REAL;
  if (is_real || test.operation == OP_LESS_INTEGER) {
    if (test.a == a && test.b == b)
      return build(builder, is_real ? OP_MIN_REAL : OP_MIN_INTEGER, a, b);
    if (test.a == b && test.b == a)
      return build(builder, is_real ? OP_MAX_REAL : OP_MAX_INTEGER, b, a);
  }
  return add(builder, (Step){OP_SELECT, .a = condition, .b = a, .c = b});
}

void build_formula(Builder *builder, const Formula *formula, Operand *fault, Operand *value) {
  Operand *places = memory_zeroed(formula->steps.count, sizeof *places);
  builder->out_of_memory |= places == NULL;
  *fault = *value = NEVER;
  if (places == NULL) return;
  for (size_t k = 0; k < formula->steps.count; k++) {
    const Step step = formula->steps.items[k];
    places[k] = add(
        builder,
        k < formula->first_computed
            ? step
            : (Step){step.operation, false, places[step.a], places[step.b], places[step.c], {{0}}});
  }
  *fault = places[formula->fault];
  *value = places[formula->value];
  memory_free(places);
}

void build_fault(Builder *builder, Operand where) {
  builder->fault = build_or(builder, builder->fault, where);
}

Operand build_fork(Builder *builder, Operand a, Operand b, Operand *either) {
  const Step first = *built(builder, a);
  const Step second = *built(builder, b);
  // The two sides of one test: p and c, against p and not c.
  if (first.operation == OP_AND && second.operation == OP_AND && first.a == second.a &&
      are_opposite(builder, first.b, second.b)) {
    *either = first.a;
    return first.b;
  }
  *either = build_or(builder, a, b);
  return a;
}

static int group_of(const Step *step) {
  if (step->operation == OP_INPUT) return 0;
  return step->operation == OP_CONSTANT ? 1 : 2;
}

bool builder_finish(const Builder *builder, Operand kind, Operand value, Formula *formula) {
  const size_t count = builder->steps.count;
  // First whether each step is needed, and then its new index.
  Operand *places = memory_zeroed(count, sizeof *places);
  if (places == NULL) return false;
  places[NEVER] = places[builder->fault] = places[kind] = places[value] = true;
  for (size_t k = count; k-- > 0;) {
    const Step *step = &builder->steps.items[k];
    if (places[k]) places[step->a] = places[step->b] = places[step->c] = true;
  }
  bool ok = true;
  for (int group = 0; group < 3; group++) {
    if (group == 1) formula->input_count = formula->steps.count;
    if (group == 2) formula->first_computed = formula->steps.count;
    for (size_t k = 0; ok && k < count; k++) {
      Step step = builder->steps.items[k];
      if (group_of(&step) != group || !places[k]) continue;
      if (group == 2) {
        step = (Step){step.operation, false,          places[step.a],
                      places[step.b], places[step.c], {step.constant}};
      }
      formula->has_queries |= step.operation == OP_QUERY;
      places[k] = (Operand)formula->steps.count;
      ok = VECTOR_PUSH(&formula->steps, step);
    }
  }
  formula->fault = places[builder->fault];
  formula->kind = places[kind];
  formula->value = places[value];
  memory_free(places);
  return ok;
}
