// A criterion says whether two adjacent regions may merge, and at what cost.
//
// It is a tree of terms. A leaf is a built-in criterion, or a script's function that gives a cost
// or a yes or no. An inner term is "and", "or" or "not". A leaf with a cost allows a pair if the
// cost is below the leaf's bound.
#pragma once

#include "pyramid/merge/merging.h"

typedef struct Criterion Criterion;

// The last argument of a built-in criterion, which becomes the `bound` of its term.
typedef enum BoundKind {
  BOUND_THRESHOLD, // an optional number
  BOUND_SIZE,      // a whole number from 0
  BOUND_NONE,
} BoundKind;

// All that brin knows of a built-in criterion; builtin_criteria.c lists them. It has either `cost`
// or `allows`, and every other field but the name is optional.
typedef struct BuiltinCriterion {
  const char *name;

  double (*cost)(const Criterion *term, const Pair *pair);

  // Decides cost < bound without rounding.
  bool (*below)(const Pair *pair, long double bound);

  // For a cost that reads moments, a lower bound that holds while `large` only grows, and while
  // the two means stay at least `gap` apart. With `adds_error`, the cost is at least this plus the
  // error that `large` has by then. It only saves time: see merge_queue.h.
  double (*lower_bound)(const Criterion *term, const Pair *pair, const Part *large, double gap);

  // A test without a cost. Its refusals must be lasting: see VERDICT_LASTING.
  bool (*allows)(const Criterion *term, const Pair *pair, bool *allowed);

  // What the cost reads: the moments of the two regions, and the area of their contact. The merge
  // queue relies on two rules. A cost that reads no moments depends on the contact alone. Two
  // neighbours of a region that are equal in cost, and in what is named here, stay equal in cost
  // while the region grows.
  bool reads_moments, reads_area;
  bool adds_error; // see `lower_bound`
  bool is_growth;  // the cost is pair_growth, which the merge queue then computes without a call

  // Its arguments in Lua: an image and a quantile of it, if it takes those, and then the bound.
  bool takes_image, takes_quantile;
  BoundKind bound;
} BuiltinCriterion;

// The table ends with a NULL name. Its first entry is the squared error of the union.
extern const BuiltinCriterion builtin_criteria[];

// NULL if there is none of that name.
const BuiltinCriterion *builtin_criterion(const char *name);

typedef enum CriterionKind {
  CRITERION_BUILTIN,
  CRITERION_COST,      // allows a pair if the callback's result is below the bound
  CRITERION_PREDICATE, // allows a pair if the callback's result is not zero
  CRITERION_AND,
  CRITERION_OR,
  CRITERION_NOT,
} CriterionKind;

typedef bool CriterionCallback(const Criterion *criterion, const Pair *pair, double *result);

struct Criterion {
  long double bound;
  const BuiltinCriterion *builtin;
  size_t image;        // for a built-in that takes an image, its index in Merging.images
  double q;            // for a built-in that takes a quantile
  FormulaRun *formula; // or NULL. With one, the callback is called only where that has a fault
  CriterionCallback *callback;
  void *context; // for the callback's own use, as is `function`
  int function;
  CriterionKind kind;
  bool lazy; // the callback's cost for a pair is assumed never to fall as a region grows
  const Criterion *operands[2];
};

// The cost by which a criterion orders the pairs: that of its first leaf with a cost, outside any
// "not". If it has no such leaf, the cost is the squared error of the union.
typedef struct Ordering {
  const Criterion *leaf;           // NULL if there is none
  const BuiltinCriterion *builtin; // NULL if the leaf's callback gives the cost
  bool required;                   // the criterion allows no pair that the leaf refuses
} Ordering;

Ordering criterion_ordering(const Criterion *criterion);

bool ordering_cost(const Ordering *ordering, const Pair *pair, double *cost);

typedef enum Verdict {
  VERDICT_ALLOWED,
  VERDICT_REFUSED,
  // The pair stays refused when one of its regions grows, as long as the other region and the
  // contact do not change, and topology_merge does not list the other region as disturbed.
  VERDICT_LASTING,
} Verdict;

// Judges a pair. If `ordering` is not NULL, `cost` is the pair's cost by that ordering, which is
// then not computed again.
bool criterion_judge(const Criterion *criterion, const Pair *pair, const Ordering *ordering,
                     double cost, Verdict *verdict);
