// Removes the linels that dangle once the surfels of each face are joined
// (extract/surfel_forest.h). A linel *dangles* if it lies between two walls and is the only one at
// one of its ends.
#pragma once

#include "extract/junctions.h"

// Clears dangling linels from `kept`, until none is left but the last linel of a sphere. The blocks
// must come in order, and the result does not depend on where they are cut.
//
// A chain of dangling linels can lead back into earlier blocks. `earlier` lists their junctions,
// and loses such linels too. Its slabs then need junction_slab_recount.
bool prune_linels(const Block *block, Planes *kept, Junctions *earlier);
