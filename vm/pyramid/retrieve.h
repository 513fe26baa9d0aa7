// Retrieval: from a cell of one level of a pyramid to the cells of a lower level that it was made
// of, and back. It follows section 4.1, "Retrieve the cells", of the pyramid paper (see pyramid.h),
// whose section 2 defines generalized cells.
//
// Removing an (i-1)-cell merges the two i-cells beside it. So an i-cell of `upper` is made of the
// i-cells of `lower` that are joined through removed (i-1)-cells: its parts. Its generalized cell
// also has the removed i-cells that were incident to those (i-1)-cells. For edges:
//
//     upper   o-----------o       The parts of the upper edge are p and q.
//                                 Its generalized cell is p, q and r: the
//     lower   o--p--v--q--o       edge r was removed first, and then the
//                   | r           vertex v.
//
// The paper descends one level at a time. brin goes straight to `lower`, which is `upper` itself or
// any map below it. That works because each dart of `lower` has a fate: it survives in `upper`, or
// it was removed with a cell of a known dimension. The fates alone say how to cross a removed cell
// (see gmap/reduction.h), so the time follows the size of the answer.
//
// Cells are listed by their least darts in `lower`, in the order in which a walk from the given
// dart finds them.
#pragma once

#include "maps/image_map.h"

// The j-cells of `lower` that were merged into the j-cells of `upper` that meet the i-cell of
// `dart`. With j = i below the dimension, this is Algorithm 3 of the paper and its analogues.
bool retrieve_parts(const ImageMap *upper, int i, Dart dart, int j, const ImageMap *lower,
                    IndexList *cells);

// As retrieve_parts with j = i. For an n-cell it is Algorithm 2, and gives every boundary surface
// of each lower region that was merged into the region of `dart`.
bool retrieve_merged(ImageMap *upper, int i, Dart dart, ImageMap *lower, IndexList *cells);

// The generalized cell: the i-cells that were merged through removed (i-1)-cells, and the removed
// i-cells that were incident to those (i-1)-cells.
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
