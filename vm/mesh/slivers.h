// Replaces flat tetrahedra by better ones, and leaves the boundary of the solid as it is.
//
// Each step empties a *cavity*, a few tetrahedra around a flat one, and joins the cavity's faces to
// a new vertex. A search places that vertex. The step is taken if the worst tetrahedron gets
// better.
#pragma once

#include "mesh/solid.h"

// The tetrahedra must be of one region. Their order changes, and some vertices may be left in none.
bool solid_remove_slivers(Solid *solid);
