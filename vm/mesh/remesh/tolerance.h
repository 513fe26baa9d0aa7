// Proves that a change keeps the mesh and the surfels within the tolerance of each other.
//
// The points within a distance of a triangle, or of a surfel, form a convex set. So a polygon is
// within that distance if its corners are. A surfel or a new triangle is cut into ever smaller
// polygons, until each passes that test against one shape of the other kind and of the same face.
#pragma once

#include "mesh/remesh/change.h"

// A surfel that an old triangle supports.
typedef struct Affected {
  uint32_t surfel;
  int patch;
  uint32_t supports; // bit k: it needs new triangle k
} Affected;

// Scratch space, which one thread uses for change after change.
typedef struct Proof {
  VECTOR(Affected) affected;
  VECTOR(Float4) centres; // of the surfels of one patch, each with its axis as the fourth number
  Float4 missed;          // after a failure of surfels_stay_near: the way from the mesh to a surfel
  bool out_of_memory;
} Proof;

void proof_free(Proof *proof);

// Lists the affected surfels. False if one has a support that another block may change.
bool proof_begin(Proof *proof, const Surface *surface, const Change *change);

bool surfels_stay_near(Proof *proof, const Surface *surface, const Change *change);
bool triangles_stay_near(Proof *proof, const Surface *surface, const Change *change);

// Hands the affected surfels to the supports that surfels_stay_near chose.
void proof_commit(const Proof *proof, Surface *surface, const Change *change);
