// Removes dangling linels, after the surfels of each face are joined.
#pragma once

#include "extract/junctions.h"

// Clears each linel of `kept` that lies between two walls and is alone at one of its ends, until
// none is left but the last linel of a sphere. The blocks must come in order. `earlier` holds the
// linels of those before this one, and loses the ones that turn out to dangle; its slabs then need
// a recount. The result does not depend on where the blocks are cut.
bool prune_linels(const Block *block, Planes *kept, Junctions *earlier);
