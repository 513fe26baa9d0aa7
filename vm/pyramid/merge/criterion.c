#include "pyramid/merge/criterion.h"

#include "base/error.h"
#include "pyramid/merge/fields.h"

#include <math.h>

static bool is_builtin_test(const Criterion *term) {
  return term->kind == CRITERION_BUILTIN && term->builtin->cost == NULL;
}

// The recursions here are shallow, since the bindings limit the number of terms.
static Ordering find_ordering(const Criterion *criterion) {
  if (criterion->kind == CRITERION_COST ||
      (criterion->kind == CRITERION_BUILTIN && !is_builtin_test(criterion))) {
    return (Ordering){criterion, criterion->builtin, true};
  }
  if (criterion->kind != CRITERION_AND && criterion->kind != CRITERION_OR) return (Ordering){0};
  Ordering ordering = find_ordering(criterion->operands[0]);
  if (ordering.leaf == NULL) ordering = find_ordering(criterion->operands[1]);
  ordering.required = ordering.required && criterion->kind == CRITERION_AND;
  return ordering;
}

// A built-in cost without a threshold refuses a pair only if the cost has overflowed. Such costs
// cannot be ordered, so that is an error.
static bool check_overflow(const Criterion *leaf, bool allowed) {
  return allowed || leaf->bound != INFINITY ||
         FAIL("the cost of %s overflows: scale the image's values down", leaf->builtin->name);
}

static bool judge_leaf(const Criterion *leaf, const Pair *pair, const Ordering *ordering,
                       double cost, bool *allowed) {
  if (is_builtin_test(leaf)) return leaf->builtin->allows(leaf, pair, allowed);
  if (leaf->kind == CRITERION_BUILTIN && leaf->builtin->below != NULL) {
    *allowed = leaf->builtin->below(pair, leaf->bound);
    return check_overflow(leaf, *allowed);
  }
  const Ordering own = {leaf, leaf->builtin, false};
  if ((ordering == NULL || ordering->leaf != leaf) && !ordering_cost(&own, pair, &cost))
    return false;
  *allowed = leaf->kind == CRITERION_PREDICATE ? cost != 0 : cost < leaf->bound;
  if (leaf->kind == CRITERION_COST && leaf->bound == INFINITY) *allowed = true;
  return leaf->kind != CRITERION_BUILTIN || check_overflow(leaf, *allowed);
}

bool criterion_judge(const Criterion *criterion, const Pair *pair, const Ordering *ordering,
                     double cost, Verdict *verdict) {
  if (criterion->kind < CRITERION_AND) {
    bool allowed = false;
    if (!judge_leaf(criterion, pair, ordering, cost, &allowed)) return false;
    const Verdict refusal = is_builtin_test(criterion) ? VERDICT_LASTING : VERDICT_REFUSED;
    *verdict = allowed ? VERDICT_ALLOWED : refusal;
    return true;
  }
  if (!criterion_judge(criterion->operands[0], pair, ordering, cost, verdict)) return false;
  const Verdict first = *verdict;
  if (criterion->kind == CRITERION_NOT)
    *verdict = first == VERDICT_ALLOWED ? VERDICT_REFUSED : VERDICT_ALLOWED;
  if (criterion->kind == CRITERION_NOT ||
      (first == VERDICT_ALLOWED) == (criterion->kind == CRITERION_OR))
    return true;
  if (!criterion_judge(criterion->operands[1], pair, ordering, cost, verdict)) return false;
  if (first == VERDICT_REFUSED && *verdict == VERDICT_LASTING) *verdict = VERDICT_REFUSED;
  return true;
}

Ordering criterion_ordering(const Criterion *criterion) {
  const Ordering ordering = find_ordering(criterion);
  return ordering.leaf != NULL ? ordering : (Ordering){.builtin = &builtin_criteria[0]};
}

static bool call(const Criterion *leaf, const Pair *pair, double *result) {
  if (leaf->formula != NULL && !pair_run(pair, leaf->formula)) return false;
  if (leaf->formula == NULL || formula_faulted(leaf->formula, 0))
    return leaf->callback(leaf, pair, result);
  const Scalar value = formula_result(leaf->formula, 0).value;
  *result = leaf->kind == CRITERION_COST ? value.real : (double)value.integer;
  return true;
}

bool ordering_cost(const Ordering *ordering, const Pair *pair, double *cost) {
  if (ordering->builtin == NULL) return call(ordering->leaf, pair, cost);
  *cost = ordering->builtin->cost(ordering->leaf, pair);
  return true;
}
