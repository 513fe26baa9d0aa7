// Gluing i-cells along an (i-1)-cell, and parting them.
#pragma once

#include "gmap/edit.h"

// Links `a` and `b` by alpha i, and with them each further pair that the map needs to stay valid:
// their images under the involutions that must commute with alpha i.
bool plan_sew(Edit *edit, int i, Dart a, Dart b);
bool plan_unsew(Edit *edit, int i, Dart dart);
