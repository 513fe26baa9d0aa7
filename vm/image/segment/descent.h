// Where water runs on a relief: the first step from each voxel.
//
// A voxel leads to its lowest neighbour, if that is lower than itself. A voxel that is no seed and
// has no lower neighbour is *flat*. Flat neighbours are equally high, and a *plateau* is a
// connected set of flat voxels.
#pragma once

#include "image/segment/levels.h"
#include "image/segment/scan.h"

// An image in memory, seen as heights.
typedef struct Relief {
  const Image *image;
  Scan scan;
  const uint8_t *inside; // 0 outside the mask; or NULL
  const Image *seeds;    // or NULL
  // Unless these are NULL, a voxel is raised to at least flood_levels[basins[voxel]].
  const uint32_t *basins;
  const VoxelLevel *flood_levels;
} Relief;

// The step from a voxel: a direction, STEP_SEED or STEP_OUTSIDE. For a flat voxel it is STEP_FLAT,
// with a bit for the direction of each neighbour that is equally high.
typedef uint16_t DescentStep;

enum {
  STEP_SEED = SCAN_DIRECTIONS,
  STEP_OUTSIDE,
  STEP_EQUALS = (1 << SCAN_DIRECTIONS) - 1,
  STEP_FIRST_OF_PLATEAU = 1 << SCAN_DIRECTIONS, // for plateaus.c to set
  STEP_FLAT = 2 << SCAN_DIRECTIONS
};

// Fills in the step of each voxel. Of equally low neighbours it takes the nearest, and then the one
// in the least direction.
bool descent_find_steps(const Relief *relief, DescentStep *steps);

// Makes the forest of those steps (voxel_forest.h). Each plateau is a tree, with its first voxel
// for a root. The parent of each seed is `common_seed`, or else the seed itself if that is
// NO_VOXEL.
bool descent_link(const Scan *scan, const DescentStep *steps, uint32_t common_seed,
                  uint32_t *parents);
