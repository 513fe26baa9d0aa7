// Retrieval: from a cell of one level of a pyramid to the cells of a lower level that it was made
// of, and back. descent.h defines the terms and does the walks. This file adds what the maps of an
// image need: regions, shifted edges, and slices on disk.
//
// The pyramid paper descends one level at a time, and so does brin in a pyramid of any map.
// Where the maps of an image are made by removals only, the fates alone say how to cross a removed
// cell (see gmap/reduction.h). One step then leads to any lower level, in a time that follows the
// size of the answer.
//
// Cells are listed by their least darts in the lower map.
#pragma once

#include "maps/image_map.h"
#include "pyramid/descent.h"

// The one step to `lower`, which is `upper` itself or the map below it; or, for the maps of an
// image, any map below it.
DescentStep image_step(const ImageMap *upper, const ImageMap *lower);

// Lists the steps to `lower`, which is `upper` itself or any map below it, and returns how many
// they are. If `steps` is NULL, it only counts them.
size_t image_steps(const ImageMap *upper, const ImageMap *lower, DescentStep *steps);

// The j-cells of `lower` that were merged into the j-cells of `upper` that meet the i-cell of
// `dart`. The parts of an edge come in order along it, from the end at `dart`.
bool retrieve_parts(const ImageMap *upper, int i, Dart dart, int j, const ImageMap *lower,
                    IndexList *cells);

// The parts of the i-cell of `dart`: Algorithm 3 of the paper and its analogues. For an n-cell of
// an image it is Algorithm 2, and gives every boundary surface of each lower region that was merged
// into the region of `dart`.
bool retrieve_merged(Descent descent, int i, Dart dart, IndexList *cells);

// The generalized orbit of `dart`, as lower orbits. With the involutions of a cell, it is the
// generalized cell.
bool retrieve_generalized(Descent descent, Involutions involutions, Dart dart, IndexList *orbits);

// The same, as all their darts, in an empty list. The lower orbits of the orbit's own darts come
// first.
bool retrieve_orbit(Descent descent, Involutions involutions, Dart dart, IndexList *darts);

// A dart of the upper i-cell into which the lower i-cell of `dart` went, or NO_DART if it is gone.
bool retrieve_became(Descent descent, int i, Dart dart, Dart *successor);

// The same between two maps of an image.
bool retrieve_successor(const ImageMap *upper, int i, Dart dart, const ImageMap *lower,
                        Dart *successor);
