// What the step that made a level did to the cells of the level below. The level must not be one of
// the first segmentation.
#pragma once

#include "maps/image_map.h"

// The i-cells of the level below, by their least darts, that the step removed or contracted.
bool level_dropped_cells(const ImageMap *level, int i, IndexList *cells);

// Follows some i-cells of the level below, and all that were merged with them, up into the level.
// The cell before[k] went into the cell after[k]. A cell that was cut in two is listed twice, and a
// cell that went into no other is not listed.
bool level_follow_cells(ImageMap *level, int i, const IndexList *cells, IndexList *before,
                        IndexList *after);
