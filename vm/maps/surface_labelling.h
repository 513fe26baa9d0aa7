// Finds the surfaces of the regions of any segmentation, on the explicit map of its pieces.
//
// A surface is a connected set of sides (maps/sides.h), so this is a labelling of components.
// Removing edges and vertices changes no surface, so only the faces inside regions need be left
// out.
#pragma once

#include "maps/explicit_image_map.h"
#include "maps/inclusion_tree.h"

// Lists the surfaces of `level`, which is the explicit map or a reduction of it. Each gets a dart
// of that level.
bool surfaces_label(ExplicitImageMap *explicit_map, const ImageMap *level, SurfaceList *list);

// Sums the Euler characteristics of each region's surfaces, in entries that start at zero. For 3D.
bool surfaces_sum_euler(ExplicitImageMap *explicit_map, const ImageMap *level, int64_t *sums);
