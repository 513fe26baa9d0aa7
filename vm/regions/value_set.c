#include "regions/value_set.h"

#include "base/bisect.h"
#include "base/bits.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { SMALL = 64 };

static int compare_values(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

ValueSet value_set_on(double *values, size_t count) {
  qsort(values, count, sizeof *values, compare_values);
  return (ValueSet){values, count, 0, -1, 0};
}

bool value_set_absorb(ValueSet *set, ValueSet *other) {
  if (other->count > set->count) {
    const ValueSet larger = *other;
    *other = *set;
    *set = larger;
  }
  const size_t count = set->count + other->count;
  if (other->count == 0) return true;
  if (count > set->capacity) {
    double *values = memory_new(count + count / 2, sizeof *values);
    if (values == NULL) return false;
    memcpy(values, set->values, set->count * sizeof *values);
    if (set->capacity > 0) memory_free(set->values);
    set->values = values;
    set->capacity = count + count / 2;
  }
  memcpy(set->values + set->count, other->values, other->count * sizeof(double));
  const size_t kept =
      count <= SMALL ? 0 : count & ~(((size_t)2 << word_highest(count ^ set->count)) - 1);
  qsort(set->values + kept, count - kept, sizeof(double), compare_values);
  set->count = count;
  set->last_q = -1;
  value_set_free(other);
  return true;
}

typedef struct RunPart {
  const double *values;
  size_t count;
} RunPart;

static size_t count_below(RunPart run, double limit, bool or_equal) {
  size_t below = 0;
  BISECT(below, run.count, run.values[below] < limit || (or_equal && run.values[below] == limit));
  return below;
}

// The number that would be at `rank` if all were sorted. Each round takes the middle of the longest
// part of a run that may hold it, and drops from all runs what lies on the wrong side of that.
static double value_at(const ValueSet *set, size_t rank) {
  if (set->count <= SMALL || set->capacity == 0) return set->values[rank];
  RunPart runs[64];
  size_t count = 0;
  for (size_t end = set->count; end > 0; end &= end - 1)
    runs[count++] = (RunPart){set->values + (end & (end - 1)), end & -end};
  for (;;) {
    const RunPart *longest = runs;
    for (size_t k = 1; k < count; k++)
      longest = runs[k].count > longest->count ? &runs[k] : longest;
    const double pivot = longest->values[longest->count / 2];
    size_t below[64];
    size_t up_to[64];
    size_t all_below = 0;
    size_t all_up_to = 0;
    for (size_t k = 0; k < count; k++) {
      all_below += below[k] = count_below(runs[k], pivot, false);
      all_up_to += up_to[k] = count_below(runs[k], pivot, true);
    }
    if (all_below <= rank && rank < all_up_to) return pivot;
    for (size_t k = 0; k < count; k++) {
      runs[k] = rank < all_below ? (RunPart){runs[k].values, below[k]}
                                 : (RunPart){runs[k].values + up_to[k], runs[k].count - up_to[k]};
    }
    if (rank >= all_up_to) rank -= all_up_to;
  }
}

double value_set_quantile(ValueSet *set, double q) {
  if (q == set->last_q) return set->last_quantile;
  const double place = q * (double)(set->count - 1);
  const size_t rank = (size_t)place;
  const double share = place - (double)rank;
  const double low = value_at(set, rank);
  set->last_q = q;
  set->last_quantile = share > 0 ? low + (value_at(set, rank + 1) - low) * share : low;
  return set->last_quantile;
}

void value_set_free(ValueSet *set) {
  if (set->capacity > 0) memory_free(set->values);
  *set = (ValueSet){.last_q = -1};
}
