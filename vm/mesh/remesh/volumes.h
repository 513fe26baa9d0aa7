// Keeps the volume of each region. Smoothing shrinks what is convex, so each region has an *inset*:
// the depth, in voxels, at which its vertices aim to lie inside its surfels. Between passes, the
// inset is corrected by the volume that the region has gained or lost.
#pragma once

#include "mesh/remesh/surface.h"

// Each array is by region.
typedef struct Volumes {
  size_t count;
  double *targets; // in voxels
  double *insets;
  double *gains, *areas;
  bool *wrong; // the volume is not yet near enough; never so for a speck
  bool any_wrong;
} Volumes;

// For the mesh of the surfels. Call volumes_free even on failure.
bool volumes_init(Volumes *volumes, const Mesh *mesh, size_t regions);
void volumes_free(Volumes *volumes);

// From 0 to 1: how freely the face between two regions may be smoothed. A small region would soon
// lose most of its volume.
static inline double volumes_freedom(const Volumes *volumes, RegionPair pair) {
  const double back = volumes->targets[pair.back];
  const double front = fabs(volumes->targets[pair.front]); // that of the outside is negative
  const double least = back < front ? back : front;
  return least < 400 ? sqrt(least / 400) : 1;
}

// Measures the regions of a compacted surface, and corrects their insets.
void volumes_correct(Volumes *volumes, const Surface *surface);
