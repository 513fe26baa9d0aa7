// Handle-Strata as meshes and maps.
#pragma once

#include "gmap/map.h"
#include "strata/strata.h"

// The free faces of the volumes, facing outward, on their global vertices.
Mesh *strata_surface(const Strata *strata);

// The strata of a dimension as an editable G-map, sewn as they are glued.
Map *strata_gmap(const Strata *strata, int dimension);

// Sets `place` to a global vertex's number in `mesh`, and adds the vertex at its first use.
// `places` remembers those numbers: it has an entry for each global vertex, and starts as zeros.
bool strata_take_vertex(const Strata *strata, Mesh *mesh, uint32_t *places, uint32_t vertex,
                        uint32_t *place);
