// The reduction of any map by labels on its n-cells: Bogner et al., "Implicit Encoding and
// Simplification/Reduction of nGmaps", section 5, with the fictive cells that merging.h keeps.
//
// Such a map has no inclusion tree that could say where a cavity lies. So unlike the map of an
// image, the result also keeps fictive (n-1)-cells, and has the topology of the source.
#pragma once

#include "gmap/map.h"

// Gives an editable map. `cells` has a dart of each n-cell, and `labels` a number for each of those
// darts. `origins` gets, for each dart of the result in order, the dart of `map` that it is.
Map *labelled_map_reduce(const Map *map, const IndexList *cells, const uint64_t *labels,
                         IndexList *origins);
