// The faces of one slab.
#pragma once

#include "extract/faces.h"
#include "partition/slab.h"

// A fragment is a part of a face that is connected within the slab and the layer before it.
bool face_scan(Faces *faces, const Block *block, Slab slab);
