// Applies measures/surfel_normals.h to all the walls of a *tile*: some rows of some layers.
//
// A surfel's measures depend on the surfels up to SWEEP_MARGIN links away, so the sweep also works
// on a margin round the tile. Tiles are then independent, and their shape changes no result.
//
// Each step of the sweep takes a few rows of a few layers through all the rounds, while they are in
// the cache. Each round follows one row and one layer behind the round before it, so only about 16
// layers of surfels are held at a time, in a ring.
#pragma once

#include "measures/surfel_normals.h"
#include "measures/wall_layers.h"

// The sweep reads the walls of SWEEP_REACH layers on each side of the tile.
enum { SWEEP_MARGIN = ROUNDS + 1, SWEEP_REACH = SWEEP_MARGIN + CREASE_RUN };

typedef struct Tile {
  const WallSource *source;
  const VoxelShape *shape;
  const WallLayer *layers; // `layers[0]` is the layer `first_held` of the lattice
  size_t first_held;
  size_t first_layer, end_layer, first_row, end_row;
} Tile;

// Memory that one sweep leaves to the next, since fresh memory is slow. It starts zeroed, and its
// owner frees `block`.
typedef struct SweepMemory {
  char *block;
  size_t bytes;
} SweepMemory;

// Adds the tile's surfels to the sums of their contacts. Threads may share `sums`.
bool surface_sweep(const Tile *tile, SweepMemory *memory, SurfaceSums *sums);
