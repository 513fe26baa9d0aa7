// Keeps the smooth mesh of a map, and gives it in physical coordinates: whole, or cut into the
// surfaces of single regions.
#pragma once

#include "mesh/mesh.h"
#include "regions/segmentation.h"

typedef struct SmoothMap SmoothMap;

SmoothMap *smooth_map_new(Segmentation *segmentation, double tolerance);
void smooth_map_free(SmoothMap *map);

Mesh *smooth_map_mesh(const SmoothMap *map);

// The triangles of one region, as a 2-manifold with its Betti numbers. Where the region touches
// itself, its sheets move apart by up to gap / 2 voxels each, as far as the tolerance allows.
Mesh *smooth_map_region(const SmoothMap *map, RegionId region, double gap);
