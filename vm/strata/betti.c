// The Betti numbers of Handle-Strata. A collapse removes a cell together with a facet that no other
// cell has, and keeps the homology. Collapses take a solid down to a thin spine, whose homology is
// then computed over the integers.
#include "base/task.h"
#include "gmap/chains.h"
#include "strata/measures.h"

// The remaining cells that have a given cell as a facet.
typedef struct Cofaces {
  uint32_t count; // STRATA_NONE once the cell itself has gone
  uint32_t mixed; // the exclusive or of their numbers: with one left, its number
} Cofaces;

typedef struct Spine {
  const Strata *strata;
  const GlobalCells *cells[STRATA_DIMENSIONS];
  Cofaces *cofaces[STRATA_DIMENSIONS];
} Spine;

// Facet k lacks the k-th corner of the cell's first place.
static void list_facets(const Spine *spine, int i, uint32_t cell, uint32_t *facets) {
  const Place place = global_place(spine->cells[i], cell);
  unsigned rest = place.corners;
  for (int k = 0; k <= i; k++, rest &= rest - 1) {
    const Place facet = {place.simplex, place.dimension, place.corners ^ (rest & -rest)};
    facets[k] = global_number(spine->cells[i - 1], facet);
  }
}

// Removes i-cells through their free facets, breadth first, which seldom gets stuck.
static bool collapse(Spine *spine, int i) {
  Cofaces *below = spine->cofaces[i - 1];
  uint32_t *queue = memory_new(spine->cells[i - 1]->count + 1, sizeof *queue);
  if (queue == NULL) return false;
  uint32_t facets[4];
  for (uint32_t cell = 0; cell < spine->cells[i]->count; cell++) {
    if (spine->cofaces[i][cell].count == STRATA_NONE) continue;
    list_facets(spine, i, cell, facets);
    for (int k = 0; k <= i; k++) {
      below[facets[k]].count++;
      below[facets[k]].mixed ^= cell;
    }
  }
  size_t end = 0;
  for (uint32_t facet = 0; facet < spine->cells[i - 1]->count; facet++) {
    if (below[facet].count == 1) queue[end++] = facet;
  }
  for (size_t next = 0; next < end; next++) {
    Cofaces *free_facet = &below[queue[next]];
    const uint32_t cell = free_facet->mixed;
    if (free_facet->count != 1 || spine->cofaces[i][cell].count != 0) continue;
    list_facets(spine, i, cell, facets);
    for (int k = 0; k <= i; k++) {
      below[facets[k]].mixed ^= cell;
      if (--below[facets[k]].count == 1) queue[end++] = facets[k];
    }
    free_facet->count = spine->cofaces[i][cell].count = STRATA_NONE;
  }
  memory_free(queue);
  return task_continues();
}

// A cell is oriented by the rising order of its vertices.
static bool add_boundary(const Spine *spine, int i, uint32_t cell, ChainComplex *chains) {
  const Place place = global_place(spine->cells[i], cell);
  const VertexSet set = place_vertices(spine->strata, place);
  const uint32_t *vertices = place_simplex(spine->strata, place)->vertices;
  uint32_t facets[4];
  list_facets(spine, i, cell, facets);
  unsigned rest = place.corners;
  for (int k = 0; k <= i; k++, rest &= rest - 1) {
    int64_t sign = 1;
    for (int j = 0; j <= i && set.at[j] != vertices[__builtin_ctz(rest)]; j++) sign = -sign;
    if (!VECTOR_PUSH(&chains->terms, (Term){spine->cofaces[i - 1][facets[k]].mixed, sign}))
      return false;
  }
  return true;
}

// Makes a chain complex of the remaining cells. From here on, `mixed` is a cell's number in it.
static bool list_chains(Spine *spine, ChainComplex *chains) {
  uint32_t count = 0;
  for (int i = 0; i < STRATA_DIMENSIONS; i++) {
    for (uint32_t cell = 0; cell < spine->cells[i]->count; cell++) {
      if (spine->cofaces[i][cell].count == STRATA_NONE) continue;
      spine->cofaces[i][cell].mixed = count++;
      if ((i > 0 && !add_boundary(spine, i, cell, chains)) || !chains_close_cell(chains))
        return false;
    }
    chains->first[i + 1] = count;
  }
  return true;
}

bool strata_betti(Strata *strata, uint64_t betti[3]) {
  Spine spine = {.strata = strata};
  bool ok = true;
  for (int i = 0; ok && i < STRATA_DIMENSIONS; i++) {
    spine.cells[i] = strata_global_cells(strata, i);
    if (spine.cells[i] != NULL)
      spine.cofaces[i] = memory_zeroed(spine.cells[i]->count + 1, sizeof(Cofaces));
    ok = spine.cofaces[i] != NULL;
  }
  for (int i = 3; ok && i > 0; i--) ok = collapse(&spine, i);
  ChainComplex chains = {.dimension = 3};
  Homology homology = {0};
  ok = ok && list_chains(&spine, &chains) && chains_homology(&chains, &homology);
  for (int i = 0; i < 3; i++) betti[i] = homology.groups[i].rank;
  homology_free(&homology);
  chains_free(&chains);
  for (int i = 0; i < STRATA_DIMENSIONS; i++) memory_free(spine.cofaces[i]);
  return ok;
}
