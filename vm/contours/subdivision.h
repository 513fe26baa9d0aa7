// Cuts the tetrahedra of a slab into the layers that are kept.
#pragma once

#include "contours/layers.h"

// A point of a slab, from 0 at the lower plane to 1 at the upper.
typedef struct SlabPoint {
  PlanePoint place;
  double level;
} SlabPoint;

typedef struct Shard {
  uint32_t corners[4];
  uint8_t layers;
} Shard;

// Its points are the slab's sites, and then new ones between the planes.
typedef struct SlabSolid {
  VECTOR(SlabPoint) points;
  VECTOR(Shard) shards;
} SlabSolid;

// Takes a zeroed solid. Every shard of the result is kept whole.
bool slab_subdivide(const SlabMesh *slab, const uint8_t *layers, SlabSolid *solid);
void slab_solid_free(SlabSolid *solid);
