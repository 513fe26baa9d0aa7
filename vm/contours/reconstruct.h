// A solid from contours: sections 3 and 4 of the paper on Handle-Strata.
#pragma once

#include "contours/slab.h"
#include "strata/strata.h"

typedef enum ReconstructionStep {
  STEP_CONTOURS, // the curves
  STEP_DELAUNAY, // the curves, subdivided, and the triangulation of each slab
  STEP_REMOVAL,  // each slab without its external tetrahedra
  STEP_REPAIR,   // each slab as manifolds
  STEP_GLUING,   // the solid
} ReconstructionStep;

typedef struct Reconstruction {
  ReconstructionStep last_step;
  bool cap; // extrudes each region by half a slice, where the solid ends

  // Results
  uint64_t added_points; // on contour edges
  uint64_t lone_regions; // with no partner on either side
} Reconstruction;

// Fills empty strata. The solid meets each plane in exactly its regions. A lone region is extruded
// a little to both sides, or becomes a surface stratum if no slice has a known thickness.
bool reconstruct(const Stack *stack, Reconstruction *job, Strata *strata);

// Adds the structure and the plane to the error of a step, and returns false.
bool fail_at_plane(const Stack *stack, size_t section);
