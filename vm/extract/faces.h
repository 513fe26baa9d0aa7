// One scan of a 3D image that finds its faces, their Euler characteristics, and the junctions on
// its real linels: all that the minimal map needs.
#pragma once

#include "extract/junctions.h"
#include "partition/seams.h"

typedef struct Face {
  int64_t euler_characteristic; // of the surface, cut open along the real edges
  // Twice the site of a surfel across x, plus the side of the voxel there; or NO_SITE. A face
  // without real edges always has one.
  uint64_t seed;
  RegionId regions[2]; // by side, rising; zeros in a fragment without a seed or a vertex
} Face;

// For each junction of a slab that may be a vertex, and each wall round each of its linels: the
// side of its first dart. Face f has the sides 2f and 2f + 1.
typedef struct SideList {
  Numbers sides;
  uint32_t first_fragment; // from which they count, until the stitch
} SideList;

typedef struct Faces {
  VECTOR(Face) list; // fragments; after the stitch, faces in the order of their first surfels
  Seams seams;       // whose elements are upright strips
  Junctions junctions;
  VECTOR(SideList) sides; // by slab, as the junctions are
} Faces;

// Adds the fragments of a block.
bool faces_find(Faces *faces, const Block *block);

// Adds those of the slabs that come next, with `offset` added to their regions.
bool faces_append(Faces *faces, Faces *next, RegionId offset);

// Joins the fragments, once region r of theirs is known to be `regions[r]`.
bool faces_stitch(Faces *faces, const RegionId *regions);

bool faces_exchange(Faces *faces, Transfer transfer);
void faces_free(Faces *faces);
