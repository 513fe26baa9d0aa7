// Collects the junctions of a 2D image while it is read: all that its explicit map needs.
#pragma once

#include "extract/junctions.h"

// The region of a pixel at a vertex.
typedef struct VertexPixel {
  Site pixel;
  RegionId region;
} VertexPixel;

typedef struct Junctions2d {
  Junctions junctions;
  uint64_t darts; // see junctions_darts
  // Only for an image of several blocks, where they spare the map another reading.
  VECTOR(VertexPixel) pixels;
} Junctions2d;

// Its findings are Junctions2d. For `straight`, see junction_add.
const Collector *junctions_2d_collector(bool straight);
