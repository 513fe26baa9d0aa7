// Finds the surfaces of a segmentation on the skeleton of its pieces. Simplifying changes none of
// them, so only the (n-1)-cells inside regions need be left out.
#pragma once

#include "maps/explicit_image_map.h"
#include "maps/surfaces.h"

// `level` is the skeleton or a reduction of it; each surface gets one of its darts.
bool surfaces_label(ExplicitImageMap *skeleton, const ImageMap *level, SurfaceList *list);

// Sums the Euler characteristics of each region's surfaces, in entries that start at zero. For 3D.
bool surfaces_sum_euler(ExplicitImageMap *skeleton, const Segmentation *segmentation,
                        int64_t *sums);
