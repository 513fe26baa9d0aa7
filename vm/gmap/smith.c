#include "gmap/smith.h"

#include "base/bisect.h"
#include "base/error.h"
#include "base/heap.h"
#include "base/task.h"

#include <stdlib.h>

typedef struct Matrix {
  Chain *columns;
  IndexList *rows; // the columns that meet each row, and some that no longer do
  IndexList queue; // a heap of columns by `priority`; some entries are out of date
  Chain spare;
} Matrix;

bool add_product(int64_t *sum, int64_t a, int64_t b) {
  int64_t product = 0;
  // INT64_MIN is refused too, so that every coefficient can be negated.
  return (!__builtin_mul_overflow(a, b, &product) && !__builtin_add_overflow(*sum, product, sum) &&
          *sum != INT64_MIN) ||
         FAIL("a coefficient needs more than 64 bits");
}

// Columns with a unit come first, as they keep numbers small; then short ones, which fill in least.
static uint64_t priority(const Matrix *matrix, uint32_t index) {
  const Chain *column = &matrix->columns[index];
  bool has_unit = false;
  for (size_t k = 0; k < column->count && !has_unit; k++) {
    has_unit = llabs(column->items[k].coefficient) == 1;
  }
  return (uint64_t)!has_unit << 63 | (column->count & INT32_MAX) << 32 | index;
}

static int64_t entry(const Chain *column, uint32_t row) {
  size_t k = 0;
  BISECT(k, column->count, column->items[k].cell < row);
  return k < column->count && column->items[k].cell == row ? column->items[k].coefficient : 0;
}

static bool add_column(Matrix *matrix, uint32_t target, int64_t factor, const Chain *from) {
  const Chain old = matrix->columns[target];
  Chain *sum = &matrix->spare;
  sum->count = 0;
  if (!VECTOR_RESERVE(sum, old.count + from->count)) return false;
  size_t next = 0;
  for (size_t k = 0; k < from->count; k++) {
    Term term = {from->items[k].cell, 0};
    while (next < old.count && old.items[next].cell < term.cell) {
      sum->items[sum->count++] = old.items[next++];
    }
    if (next < old.count && old.items[next].cell == term.cell) {
      term = old.items[next++];
    } else if (!VECTOR_PUSH(&matrix->rows[term.cell], target)) {
      return false;
    }
    if (!add_product(&term.coefficient, factor, from->items[k].coefficient)) return false;
    if (term.coefficient != 0) sum->items[sum->count++] = term;
  }
  while (next < old.count) sum->items[sum->count++] = old.items[next++];
  matrix->columns[target] = *sum;
  matrix->spare = old;
  return heap_push(&matrix->queue, priority(matrix, target)) && task_continues();
}

// The least entry; among equals, the one in the shortest row.
static Term choose_pivot(const Matrix *matrix, const Chain *column) {
  Term pivot = column->items[0];
  for (size_t k = 1; k < column->count; k++) {
    const Term term = column->items[k];
    const int64_t excess = llabs(term.coefficient) - llabs(pivot.coefficient);
    const bool shorter = matrix->rows[term.cell].count < matrix->rows[pivot.cell].count;
    if (excess < 0 || (excess == 0 && shorter)) pivot = term;
  }
  return pivot;
}

// Subtracts multiples of the pivot's column from the others, so that only remainders are left in
// the pivot's row. `next` gets the column of the least remainder, or the pivot's if all are zero.
static bool reduce_row(Matrix *matrix, uint32_t index, Term pivot, uint32_t *next) {
  IndexList *row = &matrix->rows[pivot.cell];
  index_list_sort_unique(row);
  int64_t least = llabs(pivot.coefficient);
  size_t kept = 0;
  *next = index;
  for (size_t k = 0; k < row->count; k++) {
    const uint32_t other = (uint32_t)row->items[k];
    const int64_t value = entry(&matrix->columns[other], pivot.cell);
    const int64_t quotient = other == index ? 0 : value / pivot.coefficient;
    if (quotient != 0 && !add_column(matrix, other, -quotient, &matrix->columns[index])) {
      return false;
    }
    const int64_t remainder = llabs(value - quotient * pivot.coefficient);
    if (remainder == 0) continue;
    row->items[kept++] = other;
    if (remainder < least) {
      least = remainder;
      *next = other;
    }
  }
  row->count = kept;
  return true;
}

// The pivot is alone in its row, so operations with that row change this column only.
static void reduce_column(Chain *column, Term pivot) {
  size_t kept = 0;
  for (size_t k = 0; k < column->count; k++) {
    const uint32_t row = column->items[k].cell;
    const int64_t remainder = column->items[k].coefficient % pivot.coefficient;
    if (row == pivot.cell) column->items[kept++] = pivot;
    if (remainder != 0) column->items[kept++] = (Term){row, remainder};
  }
  column->count = kept;
}

// Starts at a column, and moves to ever smaller pivots until one is alone in its row and column.
// That pivot is an entry of the diagonal, and its column is emptied.
static bool isolate(Matrix *matrix, uint32_t index, uint64_t *diagonal) {
  for (;;) {
    Chain *column = &matrix->columns[index];
    const Term pivot = choose_pivot(matrix, column);
    uint32_t next = index;
    if (!task_continues() || !reduce_row(matrix, index, pivot, &next)) return false;
    if (next != index) {
      if (!heap_push(&matrix->queue, priority(matrix, index))) return false;
      index = next;
      continue;
    }
    reduce_column(column, pivot);
    if (column->count > 1) continue;
    VECTOR_FREE(column);
    *diagonal = (uint64_t)llabs(pivot.coefficient);
    return true;
  }
}

static uint64_t gcd(uint64_t a, uint64_t b) {
  return b == 0 ? a : gcd(b, a % b);
}

// Adds the cyclic group of this order to `factors`, in which each factor divides the one before. It
// uses that Z/a + Z/b is Z/lcm(a, b) + Z/gcd(a, b).
static bool add_factor(IndexList *factors, uint64_t order) {
  for (size_t k = 0; order > 1; k++) {
    BISECT(k, factors->count, factors->items[k] % order == 0);
    if (k == factors->count) return VECTOR_PUSH(factors, order);
    const uint64_t common = gcd(factors->items[k], order);
    int64_t multiple = 0;
    if (!add_product(&multiple, (int64_t)(factors->items[k] / common), (int64_t)order)) {
      return false;
    }
    factors->items[k] = (uint64_t)multiple;
    order = common;
  }
  return true;
}

static bool diagonalize(Matrix *matrix, uint32_t column_count, uint64_t *rank, IndexList *factors) {
  for (uint32_t index = 0; index < column_count; index++) {
    const Chain *column = &matrix->columns[index];
    for (size_t k = 0; k < column->count; k++) {
      if (!VECTOR_PUSH(&matrix->rows[column->items[k].cell], index)) return false;
    }
    if (!heap_push(&matrix->queue, priority(matrix, index))) return false;
  }
  while (matrix->queue.count > 0) {
    const uint64_t key = heap_pop(&matrix->queue);
    const uint32_t index = (uint32_t)key;
    if (matrix->columns[index].count == 0 || key != priority(matrix, index)) continue;
    uint64_t diagonal = 0;
    if (!isolate(matrix, index, &diagonal) || !add_factor(factors, diagonal)) return false;
    ++*rank;
  }
  return true;
}

bool smith_form(Chain *columns, uint32_t column_count, uint32_t row_count, uint64_t *rank,
                IndexList *factors) {
  Matrix matrix = {.columns = columns, .rows = memory_zeroed(row_count, sizeof(IndexList))};
  if (matrix.rows == NULL) return false;
  *rank = 0;
  factors->count = 0;
  const bool ok = diagonalize(&matrix, column_count, rank, factors);
  for (size_t k = 0; k < factors->count / 2; k++) {
    const uint64_t larger = factors->items[k];
    factors->items[k] = factors->items[factors->count - 1 - k];
    factors->items[factors->count - 1 - k] = larger;
  }
  for (uint32_t row = 0; row < row_count; row++) VECTOR_FREE(&matrix.rows[row]);
  memory_free(matrix.rows);
  VECTOR_FREE(&matrix.queue);
  VECTOR_FREE(&matrix.spare);
  return ok;
}
