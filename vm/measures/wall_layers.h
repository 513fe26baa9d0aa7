// The walls between the regions of a segmentation, one layer of the lattice at a time, each with
// its contact. A layer is a copy, so it outlives the block that a pass made it from.
//
// The axes are those of measures/surfel_normals.h: a layer of a 2D image is one row, across axis 2.
#pragma once

#include "regions/segmentation.h"

typedef struct WallLayer {
  uint64_t *walls; // by word of the layer, then by axis
  // For each wall, by row, then axis, then site: twice the place of its contact in the list, plus 1
  // if the region of the lower id is on its high side.
  VECTOR(uint32_t) contacts;
  size_t *row_starts; // by row, and one more: the place in `contacts` of its first wall
} WallLayer;

typedef struct LowerNeighbour {
  RegionId region;
  uint32_t contact; // its place in the list
} LowerNeighbour;

typedef struct WallSource {
  const Segmentation *segmentation;
  // The neighbours of lower id of region r, in rising order, are those from starts[r] to
  // starts[r + 1]. Ids follow the scan, so a layer reads few parts of these arrays.
  uint32_t *starts;
  LowerNeighbour *neighbours;
  size_t rows, row_words;
} WallSource;

// On failure, here and in wall_layer_read, the function that frees still applies.
bool wall_source_init(WallSource *source, Segmentation *segmentation);
void wall_source_free(WallSource *source);

// Fills a zeroed layer from the one of the block that starts at the site `first`.
bool wall_layer_read(WallLayer *layer, const WallSource *source, const Block *block, Site first);
void wall_layer_free(WallLayer *layer);
