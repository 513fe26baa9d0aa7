// Proves that the new triangles of a change keep clear of each other and of the rest of the mesh.
// A grid finds the triangles of one block that are near the change.
#pragma once

#include "mesh/remesh/change.h"

// In voxels: triangles with no corner in common stay about this far apart.
#define CLEARANCE 0.04F

// A triangle, in the list of the cell that holds the middle of its box.
typedef struct GridEntry {
  Float4 low, high;
  uint32_t triangle, next;
} GridEntry;

typedef struct TriangleGrid {
  Float4 origin;
  float cells_a_voxel;
  int side;     // in cells
  Float4 reach; // half the greatest size of a box, on each axis
  uint32_t *cells;
  GridEntry *entries;
} TriangleGrid;

// The grid of a block, which is a cube of `side` voxels. Call grid_free even on failure.
bool grid_init(TriangleGrid *grid, Surface *surface, Float4 origin, int side,
               const uint32_t *triangles, size_t count);
void grid_free(TriangleGrid *grid);

// Call this once the mesh has the new triangles.
void grid_update(TriangleGrid *grid, const Surface *surface, const Change *change);

// False if a new triangle comes near another triangle, makes a sharp wedge with one, or has passed
// over one on its way from the old triangles.
bool change_keeps_clear(const TriangleGrid *grid, const Surface *surface, const Change *change);
