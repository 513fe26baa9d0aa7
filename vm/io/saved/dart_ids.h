// The dart ids of a map, as a block with one bit for each number. With the links of its copy, whose
// darts are numbered without gaps, this saves a map whose ids are sparse or need more than 32 bits.
#pragma once

#include "gmap/map.h"
#include "io/saved/container.h"

// Fills an empty vector.
bool pack_dart_ids(const Map *map, SavedBytes *bytes);

// A read-only map with the links of `copy`, whose dart k has the k-th id of the block.
Map *unpack_dart_ids(SavedSpan span, Map *copy);
