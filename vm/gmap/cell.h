// Cells, each known by its least dart, and how they meet. Lists of cells are in rising order.
#pragma once

#include "gmap/orbit.h"

// The least dart of the i-cell of `dart`. Only the first call on a large cell walks all of it.
bool cell_identify(Map *map, int i, Dart dart, Dart *least);

// The j-cells that share a dart with the i-cell of `dart`.
bool cell_incident(Map *map, int i, Dart dart, int j, IndexList *cells);

// As cell_incident, but appends the j-cells in no order, each once for every time that it comes to
// the i-cell.
bool cell_add_incident(Map *map, int i, Dart dart, int j, IndexList *cells);

// The other i-cells that share an (i-1)-cell with this one; for a vertex, an edge.
bool cell_adjacent(Map *map, int i, Dart dart, IndexList *cells);

// How many (i+1)-cells are incident.
bool cell_degree(Map *map, int i, Dart dart, uint64_t *degree);

// As the degree, but an (i+1)-cell counts once for each time that it comes to the cell.
bool cell_local_degree(const Map *map, int i, Dart dart, uint64_t *degree);

// How many times a j-cell comes to the i-cell.
bool cell_incidences(const Map *map, int i, Dart dart, int j, uint64_t *count);

// Whether alpha j and alpha k commute on all of `darts`.
bool darts_commute(const Map *map, int j, int k, const IndexList *darts);
