// Retrieval between two levels: `lower` is `upper` itself or a map below it. Cells are listed by
// their least darts in `lower`, in the order in which a walk from the given dart finds them. The
// time follows the size of the answer.
#pragma once

#include "maps/image_map.h"

// The j-cells of `lower` that were merged into the j-cells of `upper` that meet the i-cell of
// `dart`. With j = i below the dimension, this is Algorithm 3 of the paper and its analogues.
bool retrieve_parts(const ImageMap *upper, int i, Dart dart, int j, const ImageMap *lower,
                    IndexList *cells);

// As above with j = i. For an n-cell it is Algorithm 2: every surface of each part of its region.
bool retrieve_merged(ImageMap *upper, int i, Dart dart, ImageMap *lower, IndexList *cells);

// The generalized cell: the i-cells that were merged through removed (i-1)-cells, and the removed
// i-cells that were incident to those.
bool retrieve_generalized(const ImageMap *upper, int i, Dart dart, const ImageMap *lower,
                          IndexList *cells);

// The generalized orbit: the darts of the orbit under `involutions`, with those that its connecting
// walks step over, and the orbits of all these in the lower level.
bool retrieve_orbit(const ImageMap *upper, Involutions involutions, Dart dart,
                    const ImageMap *lower, IndexList *darts);

// A dart of the i-cell of `upper` into which the i-cell of `dart` went, or NO_DART if it was
// removed.
bool retrieve_successor(const ImageMap *upper, int i, Dart dart, const ImageMap *lower,
                        Dart *successor);
