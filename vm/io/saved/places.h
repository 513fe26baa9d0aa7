// The *place* of a cell of an image's map: a name for the cell that needs no dart numbers.
//
// A place has a *flag*, which is a dart of the pixel grid, given as the coordinates of a voxel and
// the number of a dart in its cube (gmap/cube.h). As the place of an i-cell, the flag stands for
// the i-cell that holds it. The flag need not be a dart of the map: any flag on a surfel of a face
// names that face.
//
// The fictive edges of a minimal map lie nowhere, and neither do the vertices that only they have.
// Such a cell has the flag of its face, and a *rank* from 1, which counts the fictive i-cells round
// the border of that face. The rank of every other cell is 0. docs/saving.md gives the layout.
#pragma once

#include "io/saved/container.h"
#include "maps/image_map.h"

// Fills an empty vector with the places of the i-cells that have the given least darts.
bool pack_places(ImageMap *map, int i, const IndexList *cells, SavedBytes *bytes);

// Fills an empty list with the least dart of the i-cell that holds each place, or NO_DART. The
// places may be from another map of an image of the same shape.
bool unpack_places(SavedSpan span, ImageMap *map, int i, IndexList *cells);
