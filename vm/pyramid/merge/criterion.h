// When two regions may merge, and at what cost.
#pragma once

#include "pyramid/merge/merging.h"

typedef struct Criterion Criterion;

// A cost that is built in.
typedef struct Measure {
  const char *name;
  double (*cost)(const Criterion *term, const Pair *pair);
  bool (*below)(const Pair *pair, long double bound); // without rounding; NULL if `cost` will do

  // While `large` only grows, and its mean stays at least `gap` from that of the other, the cost is
  // at least the floor; with `adds_error`, plus the error that `large` has by then. This spares a
  // large region the costing of all its neighbours at each merge.
  double (*floor)(const Criterion *term, const Pair *pair, const Part *large, double gap);
  bool adds_error;

  // What the cost depends on, so that neighbours that are alike in it can be costed as one.
  bool reads_moments, reads_area;
} Measure;

// A test that is built in. It has no cost, and its refusals last: see VERDICT_LASTING.
typedef struct Test {
  const char *name;
  bool (*allows)(const Criterion *term, const Pair *pair, bool *allowed);
} Test;

// The lists end with a NULL name. The first measure is the squared error of the union.
extern const Measure measures[];
extern const Test tests_built_in[];

typedef enum CriterionKind {
  CRITERION_MEASURE, // measure < bound
  CRITERION_TEST,
  CRITERION_COST,      // callback < bound
  CRITERION_PREDICATE, // callback is not zero
  CRITERION_AND,
  CRITERION_OR,
  CRITERION_NOT,
} CriterionKind;

typedef bool CriterionCallback(const Criterion *criterion, const Pair *pair, double *result);

struct Criterion {
  CriterionKind kind;
  long double bound;
  const Measure *measure;
  const Test *test;
  size_t channel; // of the measure that reads one
  CriterionCallback *callback;
  void *context;
  int function;
  bool lazy; // a cost is taken to be at least what it last was
  const Criterion *operands[2];
};

// The part of a criterion that orders the pairs.
typedef struct Ordering {
  const Criterion *leaf;  // the first with a cost; without one, the squared error orders
  const Measure *measure; // NULL if a callback gives the cost
  bool required;          // no pair is allowed unless the leaf allows it
} Ordering;

Ordering criterion_ordering(const Criterion *criterion);

bool ordering_cost(const Ordering *ordering, const Pair *pair, double *cost);

typedef enum Verdict {
  VERDICT_ALLOWED,
  VERDICT_REFUSED,
  // Refused also after one of the two has merged, unless topology_merge says the other is
  // disturbed.
  VERDICT_LASTING,
} Verdict;

// If `ordering` is not NULL, `cost` is its cost for the pair, and is not asked for again.
bool criterion_judge(const Criterion *criterion, const Pair *pair, const Ordering *ordering,
                     double cost, Verdict *verdict);
