// Removing a cell, which joins the two higher cells at it, and its dual: contracting a cell.
#pragma once

#include "gmap/edit.h"

// Also which way the involution lies by which a walk turns at the cell.
typedef enum Reducing { CONTRACTION = -1, REMOVAL = 1 } Reducing;

// Fails, with the reason why a cell cannot go.
bool refuse_reduction(Reducing how, int i, Dart cell);

bool plan_reduction(Edit *edit, Reducing how, int i, Dart dart);
