#include "formula/formula.h"

#include "base/bits.h"

void formula_free(Formula *formula) {
  VECTOR_FREE(&formula->steps);
  *formula = (Formula){0};
}

bool formula_copy(const Formula *formula, Formula *copy) {
  *copy = *formula;
  copy->steps.items = memory_copy(formula->steps.items, formula->steps.count, sizeof(Step));
  copy->steps.count = copy->steps.capacity = copy->steps.items != NULL ? formula->steps.count : 0;
  return copy->steps.items != NULL;
}

bool formula_run_init(FormulaRun *run, const Formula *formula) {
  *run = (FormulaRun){.formula = formula,
                      .lanes = memory_zeroed(formula->steps.count, sizeof *run->lanes)};
  if (run->lanes == NULL) return false;
  for (size_t k = formula->input_count; k < formula->first_computed; k++) {
    for (size_t lane = 0; lane < FORMULA_LANES; lane++)
      run->lanes[k][lane] = formula->steps.items[k].constant;
  }
  return true;
}

void formula_run_free(FormulaRun *run) {
  memory_free(run->lanes);
  run->lanes = NULL;
}

static bool run_query(const FormulaRun *run, size_t index, size_t count) {
  const Step *step = &run->formula->steps.items[index];
  for (size_t lane = 0; lane < count; lane++) {
    Scalar *value = &run->lanes[index][lane];
    *value = (Scalar){0};
    if (run->lanes[step->a][lane].integer != 0 &&
        !run->query(run->context, step->input, lane, value))
      return false;
  }
  return true;
}

// One function for each operation, so that its loop becomes vector instructions.
typedef void Loop(Scalar *restrict result, const Scalar *as, const Scalar *bs, const Scalar *cs,
                  size_t count);

#define X(name, member, value)                                                                     \
  WIDE_VECTORS static void loop_##name(Scalar *restrict result, const Scalar *as,                  \
                                       const Scalar *bs, const Scalar *cs, size_t count) {         \
    for (size_t lane = 0; lane < count; lane++) {                                                  \
      const Scalar a = as[lane];                                                                   \
      const Scalar b = bs[lane];                                                                   \
      const Scalar c = cs[lane];                                                                   \
      (void)b, (void)c;                                                                            \
      result[lane].member = (value);                                                               \
    }                                                                                              \
  }
OPERATIONS(X)
#undef X

bool formula_run(const FormulaRun *run, size_t count) {
#define X(name, member, value) [OP_##name] = loop_##name,
  static Loop *const loops[] = {OPERATIONS(X)};
#undef X
  Scalar(*const lanes)[FORMULA_LANES] = run->lanes;
  const Step *steps = run->formula->steps.items;
  const size_t end = run->formula->steps.count;
  for (size_t k = run->formula->first_computed; k < end; k++) {
    const Step *step = &steps[k];
    if (step->operation == OP_QUERY) {
      if (!run_query(run, k, count)) return false;
    } else if (count == 1) {
      lanes[k][0] =
          operation_apply(step->operation, lanes[step->a][0], lanes[step->b][0], lanes[step->c][0]);
    } else {
      loops[step->operation](lanes[k], lanes[step->a], lanes[step->b], lanes[step->c], count);
    }
  }
  return true;
}
