// Most cells are cancelled in pairs before any matrix is made. Coreduction takes out a cell
// together with its last remaining facet, which keeps the homology and adds no term to any
// boundary. When no such pair is left, one cell is taken out alone, and is called critical. The few
// critical cells make a complex of their own with the same homology, as in discrete Morse theory,
// and only that complex goes to the Smith normal form.
#include "gmap/chains.h"

#include "base/error.h"
#include "base/heap.h"
#include "base/task.h"

#include <stdlib.h>

static const Term *boundary_start(const ChainComplex *complex, size_t cell) {
  return complex->terms.items + (cell == 0 ? 0 : complex->ends.items[cell - 1]);
}

static int compare_terms(const void *a, const void *b) {
  const uint32_t left = ((const Term *)a)->cell;
  const uint32_t right = ((const Term *)b)->cell;
  return (left > right) - (left < right);
}

bool chains_close_cell(ChainComplex *complex) {
  if (complex->ends.count == UINT32_MAX - 1)
    return FAIL("there are more than %u cells", UINT32_MAX - 1);
  Chain *terms = &complex->terms;
  if (!VECTOR_RESERVE(terms, 1)) return false;
  size_t kept = (size_t)(boundary_start(complex, complex->ends.count) - terms->items);
  qsort(terms->items + kept, terms->count - kept, sizeof(Term), compare_terms);
  for (size_t k = kept; k < terms->count;) {
    Term sum = {terms->items[k].cell, 0};
    for (; k < terms->count && terms->items[k].cell == sum.cell; k++) {
      sum.coefficient += terms->items[k].coefficient;
    }
    if (sum.coefficient != 0) terms->items[kept++] = sum;
  }
  terms->count = kept;
  return VECTOR_PUSH(&complex->ends, kept);
}

void chains_free(ChainComplex *complex) {
  VECTOR_FREE(&complex->ends);
  VECTOR_FREE(&complex->terms);
}

// In a cancelled pair, the facet is LOWER and its partner is UPPER.
typedef enum Role { REMAINING, CRITICAL, LOWER, UPPER } Role;

typedef struct CellState {
  size_t cofacets;     // where its cofacets start in Morse.cofacets
  int64_t coefficient; // in the boundary that critical_boundary is working on
  uint32_t facets_left;
  uint32_t time; // when it was taken out; a later cell has a lower number
  uint32_t link; // the partner of a lower cell; the number of a critical one in its dimension
  uint8_t role;
  bool unit_is_negative; // the coefficient of a lower cell in its partner's boundary
} CellState;

typedef struct Morse {
  const ChainComplex *complex;
  CellState *cells;
  uint32_t *cofacets;
  IndexList queue;
  uint32_t time;
  uint32_t critical[MAP_MAX_DIMENSION + 1];
} Morse;

static bool list_cofacets(Morse *morse) {
  const ChainComplex *complex = morse->complex;
  const size_t count = complex->ends.count;
  CellState *cells = morse->cells = memory_zeroed(count + 1, sizeof *cells);
  morse->cofacets = memory_new(complex->terms.count, sizeof *morse->cofacets);
  if (cells == NULL || morse->cofacets == NULL) return false;
  for (size_t k = 0; k < complex->terms.count; k++) cells[complex->terms.items[k].cell].cofacets++;
  for (size_t cell = 0; cell < count; cell++) cells[cell + 1].cofacets += cells[cell].cofacets;
  for (uint32_t cell = 0; cell < count; cell++) {
    const Term *const end = boundary_start(complex, cell + 1);
    for (const Term *term = boundary_start(complex, cell); term != end; term++) {
      morse->cofacets[--cells[term->cell].cofacets] = cell;
      cells[cell].facets_left++;
    }
  }
  return task_continues();
}

static bool take_out(Morse *morse, uint32_t cell, Role role, uint32_t link) {
  CellState *state = &morse->cells[cell];
  state->role = (uint8_t)role;
  state->link = link;
  state->time = --morse->time;
  for (size_t k = state->cofacets; k < state[1].cofacets; k++) {
    const uint32_t cofacet = morse->cofacets[k];
    if (--morse->cells[cofacet].facets_left == 1 && !VECTOR_PUSH(&morse->queue, cofacet)) {
      return false;
    }
  }
  return task_continues();
}

static bool take_out_pairs(Morse *morse) {
  for (size_t next = 0; next < morse->queue.count; next++) {
    const uint32_t cell = (uint32_t)morse->queue.items[next];
    if (morse->cells[cell].facets_left != 1) continue;
    const Term *last = boundary_start(morse->complex, cell);
    while (morse->cells[last->cell].role != REMAINING) last++;
    if (llabs(last->coefficient) != 1) continue;
    morse->cells[last->cell].unit_is_negative = last->coefficient < 0;
    if (!take_out(morse, last->cell, LOWER, cell) || !take_out(morse, cell, UPPER, 0)) return false;
  }
  morse->queue.count = 0;
  return true;
}

static bool coreduce(Morse *morse) {
  const ChainComplex *complex = morse->complex;
  for (uint32_t cell = 0; cell < complex->ends.count; cell++) {
    if (morse->cells[cell].facets_left == 1 && !VECTOR_PUSH(&morse->queue, cell)) return false;
  }
  for (int i = 0; i <= complex->dimension; i++) {
    for (uint32_t cell = complex->first[i]; cell < complex->first[i + 1]; cell++) {
      if (!take_out_pairs(morse)) return false;
      if (morse->cells[cell].role != REMAINING) continue;
      if (!take_out(morse, cell, CRITICAL, morse->critical[i]++)) return false;
    }
  }
  return true;
}

static bool add_boundary(Morse *morse, uint32_t cell, int64_t factor) {
  const Term *const end = boundary_start(morse->complex, cell + 1);
  for (const Term *term = boundary_start(morse->complex, cell); term != end; term++) {
    CellState *facet = &morse->cells[term->cell];
    if (facet->role == UPPER) continue;
    if (facet->coefficient == 0 &&
        !heap_push(&morse->queue, (uint64_t)facet->time << 32 | term->cell)) {
      return false;
    }
    if (!add_product(&facet->coefficient, factor, term->coefficient)) return false;
  }
  return task_continues();
}

// Writes the boundary of a critical cell in terms of critical cells. Each lower cell in it is
// cancelled by adding a multiple of its partner's boundary. That brings in only cells that were
// taken out earlier, so going from the latest to the earliest meets each cell once.
static bool critical_boundary(Morse *morse, uint32_t cell, Chain *column) {
  if (!add_boundary(morse, cell, 1)) return false;
  while (morse->queue.count > 0) {
    CellState *facet = &morse->cells[(uint32_t)heap_pop(&morse->queue)];
    if (facet->coefficient == 0) continue;
    const int64_t factor = facet->unit_is_negative ? facet->coefficient : -facet->coefficient;
    const bool ok = facet->role == CRITICAL
                        ? VECTOR_PUSH(column, (Term){facet->link, facet->coefficient})
                        : add_boundary(morse, facet->link, factor);
    if (!ok) return false;
    facet->coefficient = 0;
  }
  if (column->count > 1) qsort(column->items, column->count, sizeof(Term), compare_terms);
  return true;
}

// Reduces the boundary operator from the critical i-cells to the critical (i-1)-cells. Its rank
// lowers both Betti numbers, and its invariant factors are the torsion in dimension i-1.
static bool apply_operator(Morse *morse, int i, Homology *homology) {
  const uint32_t count = morse->critical[i];
  if (count == 0 || morse->critical[i - 1] == 0) return true;
  Chain *columns = memory_zeroed(count, sizeof *columns);
  if (columns == NULL) return false;
  bool ok = true;
  for (uint32_t cell = morse->complex->first[i]; ok && cell < morse->complex->first[i + 1];
       cell++) {
    const CellState *state = &morse->cells[cell];
    ok = state->role != CRITICAL || critical_boundary(morse, cell, &columns[state->link]);
  }
  HomologyGroup *below = &homology->groups[i - 1];
  uint64_t rank = 0;
  ok = ok && smith_form(columns, count, morse->critical[i - 1], &rank, &below->torsion);
  below->rank -= rank;
  homology->groups[i].rank -= rank;
  for (uint32_t k = 0; k < count; k++) VECTOR_FREE(&columns[k]);
  memory_free(columns);
  return ok;
}

bool chains_homology(const ChainComplex *complex, Homology *homology) {
  Morse morse = {.complex = complex, .time = UINT32_MAX};
  bool ok = list_cofacets(&morse) && coreduce(&morse);
  for (int i = 0; i <= complex->dimension; i++) homology->groups[i].rank = morse.critical[i];
  // A component has one critical vertex, so critical edges are loops.
  for (int i = 2; ok && i <= complex->dimension; i++) ok = apply_operator(&morse, i, homology);
  memory_free(morse.cells);
  memory_free(morse.cofacets);
  VECTOR_FREE(&morse.queue);
  return ok;
}

void homology_free(Homology *homology) {
  for (int i = 0; i <= MAP_MAX_DIMENSION; i++) VECTOR_FREE(&homology->groups[i].torsion);
}
