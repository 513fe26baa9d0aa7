#include "pyramid/merge/criterion.h"

#include "base/error.h"

#include <math.h>

// The bindings limit the depth of a criterion.
static Ordering find_ordering(const Criterion *criterion) {
  if (criterion->kind == CRITERION_MEASURE || criterion->kind == CRITERION_COST) {
    return (Ordering){criterion, criterion->measure, true};
  }
  if (criterion->kind != CRITERION_AND && criterion->kind != CRITERION_OR) return (Ordering){0};
  Ordering ordering = find_ordering(criterion->operands[0]);
  if (ordering.leaf == NULL) ordering = find_ordering(criterion->operands[1]);
  ordering.required = ordering.required && criterion->kind == CRITERION_AND;
  return ordering;
}

// Without a threshold, a measure refuses only a cost that has overflowed, and so orders nothing.
static bool check_overflow(const Criterion *leaf, bool allowed) {
  return allowed || leaf->bound != INFINITY ||
         FAIL("the cost of %s overflows: scale the image's values down", leaf->measure->name);
}

static bool judge_leaf(const Criterion *leaf, const Pair *pair, const Ordering *ordering,
                       double cost, bool *allowed) {
  if (leaf->kind == CRITERION_TEST) return leaf->test->allows(leaf, pair, allowed);
  if (leaf->kind == CRITERION_MEASURE && leaf->measure->below != NULL) {
    *allowed = leaf->measure->below(pair, leaf->bound);
    return check_overflow(leaf, *allowed);
  }
  const Ordering own = {leaf, leaf->measure, false};
  if ((ordering == NULL || ordering->leaf != leaf) && !ordering_cost(&own, pair, &cost))
    return false;
  *allowed = leaf->kind == CRITERION_PREDICATE ? cost != 0 : cost < leaf->bound;
  if (leaf->kind == CRITERION_COST && leaf->bound == INFINITY) *allowed = true;
  return leaf->kind != CRITERION_MEASURE || check_overflow(leaf, *allowed);
}

bool criterion_judge(const Criterion *criterion, const Pair *pair, const Ordering *ordering,
                     double cost, Verdict *verdict) {
  if (criterion->kind < CRITERION_AND) {
    bool allowed = false;
    if (!judge_leaf(criterion, pair, ordering, cost, &allowed)) return false;
    const Verdict refusal = criterion->kind == CRITERION_TEST ? VERDICT_LASTING : VERDICT_REFUSED;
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
  return ordering.leaf != NULL ? ordering : (Ordering){.measure = &measures[0]};
}

bool ordering_cost(const Ordering *ordering, const Pair *pair, double *cost) {
  if (ordering->measure == NULL) return ordering->leaf->callback(ordering->leaf, pair, cost);
  *cost = ordering->measure->cost(ordering->leaf, pair);
  return true;
}
