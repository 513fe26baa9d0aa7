// Queries on cells: their faces, stars and links, and the singular ones. Each query fills an empty
// list with packed places (see numbering.h), one for each cell that it finds.
#pragma once

#include "strata/numbering.h"

enum { ANY_DIMENSION = -1 };

typedef enum Relation { RELATION_FACE, RELATION_STAR, RELATION_LINK } Relation;

// These two give a place in every simplex that holds the local or the global cell.
bool local_occurrences(const Strata *strata, Place place, IndexList *places);
bool global_occurrences(Strata *strata, VertexSet set, IndexList *places);

// The local cells of a global cell.
bool global_locals(Strata *strata, VertexSet set, IndexList *places);

// The cells of a dimension in a relation to a local cell, or to a global cell.
bool local_related(Strata *strata, Place place, Relation relation, int dimension,
                   IndexList *places);
bool global_related(Strata *strata, VertexSet set, Relation relation, int dimension,
                    IndexList *places);

// The global cells with several local cells, or with one whose link is no disc or sphere.
bool strata_singular(Strata *strata, int dimension, IndexList *places);
bool global_is_singular(Strata *strata, VertexSet set, bool *singular);

Point vertex_set_centre(const Strata *strata, VertexSet set);
