// The faces of a 3D image, and the junctions on its real linels: all that the minimal map needs.
//
// A *face* is a largest set of walls that are joined across linels where only two walls meet. It
// lies between two regions, and has a *side* for each. extract/face_scan.h finds fragments of the
// faces, slab by slab, and the functions here join them.
#pragma once

#include "extract/junctions.h"
#include "partition/seams.h"

typedef struct Face {
  int64_t euler_characteristic; // of the surface, cut open along the real edges
  // A place on the face, for its fictive edges: twice the site of a surfel across x, plus the side
  // that the voxel of that site is on. It may be NO_SITE if the face has real edges.
  uint64_t seed;
  RegionId regions[2]; // by side, rising; zeros in a fragment without a seed or a vertex
} Face;

// Which face each dart of a slab lies on. There is an entry for each wall round each linel of each
// junction that may be a vertex: the side of that wall's first dart. Face f has sides 2f and 2f
// + 1.
typedef struct SideList {
  Numbers sides;
  uint32_t first_fragment; // the fragment from which they count, until faces_stitch
} SideList;

typedef struct Faces {
  VECTOR(Face) list;      // fragments; after the stitch, faces in the order of their first surfels
  Seams seams;            // their elements are the strips across x and y
  Junctions junctions;    // but for those at which an edge and its walls run straight on along x
  uint64_t darts;         // see junctions_darts
  VECTOR(SideList) sides; // by slab, as the junctions are
} Faces;

// Moves in the fragments of the slabs that come next, with `offset` added to their regions.
bool faces_append(Faces *faces, Faces *next, RegionId offset);

// Joins the fragments into faces, and renames each region r that they name to `regions[r]`.
bool faces_stitch(Faces *faces, const RegionId *regions);

bool faces_exchange(Faces *faces, Transfer transfer);
void faces_free(Faces *faces);
