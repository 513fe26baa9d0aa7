// The soundness, size and homology of Handle-Strata.
#pragma once

#include "strata/derived.h"

// Signed.
double tetrahedron_volume(const Strata *strata, const uint32_t *vertices);
double strata_volume(const Strata *strata);

// Fails at a pinched vertex: any, or one of `among` where that is not NULL.
bool strata_check_links(Strata *strata, const VertexSet *among);

// Fails unless the strata are orientable manifolds, and tetrahedra are positive and
// on opposite sides of the faces that they share.
bool strata_validate(Strata *strata);

// Of the complex of global cells.
bool strata_betti(Strata *strata, uint64_t betti[3]);
