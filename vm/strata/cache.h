// The tables that Handle-Strata keep between edits: their local cells, global cells and strata
// (strata.h defines these terms). This module owns their memory, and numbering.h fills them.
#pragma once

#include "base/vector.h"

enum { STRATA_DIMENSIONS = 4 };

// The local cells of one dimension in the strata of one dimension. A slot is a face of a simplex:
// the faces of simplex 0 come first, then those of simplex 1, and so on.
typedef struct LocalCells {
  uint32_t *numbers;     // by slot: its local cell
  uint32_t *firsts;      // the least slot of each cell
  uint32_t count, faces; // the cells, and the slots of one simplex
  int stratum_dimension, dimension;
} LocalCells;

typedef struct GlobalCell {
  uint32_t first; // the slot of its first local cell
  uint8_t stratum_dimension;
  bool shared; // by several local cells
} GlobalCell;

typedef struct GlobalCells {
  const LocalCells *locals[STRATA_DIMENSIONS]; // by the dimension of their strata
  uint32_t *numbers[STRATA_DIMENSIONS];        // the global cell of each of those local cells
  GlobalCell *cells;
  uint32_t count;
} GlobalCells;

typedef struct Stratum {
  uint32_t counts[STRATA_DIMENSIONS]; // of local cells
  uint32_t boundaries;                // components of the boundary
} Stratum;

// The strata of one dimension, which are the connected components under gluing.
typedef struct Components {
  uint32_t *numbers;    // by simplex: its stratum
  bool *turned;         // the simplices to turn over, to orient their stratum
  uint32_t *boundaries; // by free facet: a number that those of one boundary component share
  VECTOR(Stratum) strata;
  bool orientable;
} Components;

// The simplices at each global vertex v, as packed places (see numbering.h) from starts[v] to just
// before starts[v + 1].
typedef struct Incidence {
  size_t *starts;
  uint64_t *places;
} Incidence;

// A table has been filled once its first array is not NULL.
typedef struct StrataCache {
  uint64_t revision; // of the strata that the tables describe
  size_t point_count;
  LocalCells locals[STRATA_DIMENSIONS][STRATA_DIMENSIONS];
  GlobalCells globals[STRATA_DIMENSIONS];
  Components components[STRATA_DIMENSIONS];
  Incidence incidence;
  IndexList pinches;
  bool has_pinches;
} StrataCache;

// Takes NULL too.
void strata_cache_free(StrataCache *cache);
