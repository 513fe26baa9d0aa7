// Removing one i-cell, which merges the two (i+1)-cells beside it, and the dual operation:
// contracting an i-cell, which merges the two (i-1)-cells at its ends. kernel.h does many at once.
#pragma once

#include "gmap/edit.h"

// The values are used in sums: a walk over a reduced i-cell turns by alpha (i + how).
typedef enum Reducing { CONTRACTION = -1, REMOVAL = 1 } Reducing;

// Always fails, with the message that the cell is not removable, or not contractible.
bool refuse_reduction(Reducing how, int i, Dart cell);

// The edit must be empty.
bool plan_reduction(Edit *edit, Reducing how, int i, Dart dart);

// Removes or contracts the i-cell of `dart` in an editable map at once. The result is that of
// plan_reduction and edit_apply, and a failure leaves the map as it was.
bool map_reduce_cell(Map *map, Reducing how, int i, Dart dart);
