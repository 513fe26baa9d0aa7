// How the surface of a region passes through a pointel, the corner that a window of 2x2x2 voxels
// shares. Where the region touches itself there, the surface has several sheets: separate discs of
// surfels. Giving each sheet its own vertex keeps a mesh a manifold. In 2D:
//
//    ###|             ###|
//    ---+---          --'  ,--     one pointel, two sheets
//       |###              |###
//
// Voxels of the region are connected by faces only, and the others by faces and edges. Voxel v of
// the window lies on the high side of each axis whose bit is set in v.
#pragma once

#include <stdint.h>

typedef struct Sheets {
  int count;
  uint8_t of_surfel[8][3]; // a surfel's sheet, by its voxel in the region and its normal axis
  double away[4][3];       // by sheet: a shift away from the others, at most 1 on each axis
} Sheets;

// Bit v of `window` tells whether voxel v is of the region.
Sheets sheets_of_window(unsigned window);
