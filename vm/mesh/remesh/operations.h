// The three changes of which remeshing consists. Each is made only if it keeps the topology, the
// tolerance, the clearance and the shapes of the triangles, and tells whether it was made.
#pragma once

#include "mesh/remesh/clearance.h"
#include "mesh/remesh/tolerance.h"
#include "mesh/remesh/volumes.h"

// What one thread needs to change one block.
typedef struct Editor {
  Surface *surface;
  uint32_t block;
  Float4 low, high;   // in voxels: the box that the block's vertices must stay in
  float longest_edge; // that a change may make
  double smoothing;   // the weight of a vertex's pull to its neighbours, against that of volume
  const Volumes *volumes;
  TriangleGrid grid;
  Proof proof;
  Change change;
} Editor;

// Whether the block may change all the triangles of a vertex.
bool editor_owns(const Editor *editor, uint32_t vertex);

// Merges a vertex that the block owns into a neighbour.
bool collapse_edge(Editor *editor, uint32_t vertex, uint32_t neighbor);

// Replaces the edge that is opposite a corner by the other diagonal of its two triangles, if that
// widens their least angle; or with `to_smooth`, if the surface then bends less.
bool flip_edge(Editor *editor, uint32_t corner, bool to_smooth);

// Moves a vertex that the block owns toward the middle of its neighbours.
bool relax_vertex(Editor *editor, uint32_t vertex);

// The square of the sine of a triangle's least angle.
float triangle_shape(const Surface *surface, Triangle triangle);
