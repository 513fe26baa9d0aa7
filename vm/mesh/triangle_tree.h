// A tree of boxes over the triangles of a mesh, to find those near a place while the mesh changes.
#pragma once

#include "mesh/mesh.h"

// The first corner of a triangle that was removed. The tree leaves such triangles out.
#define NO_VERTEX UINT32_MAX

static inline Point point_between(Point a, Point b, double share_of_b) {
  for (int k = 0; k < 3; k++) a.at[k] += share_of_b * (b.at[k] - a.at[k]);
  return a;
}

Point triangle_nearest_point(Point a, Point b, Point c, Point place);

typedef struct Bounds {
  Point low, high;
} Bounds;

Bounds triangle_bounds(const Mesh *mesh, uint32_t triangle);

static inline void bounds_include(Bounds *bounds, const Bounds *more) {
  for (int k = 0; k < 3; k++) {
    if (more->low.at[k] < bounds->low.at[k]) bounds->low.at[k] = more->low.at[k];
    if (more->high.at[k] > bounds->high.at[k]) bounds->high.at[k] = more->high.at[k];
  }
}

static inline bool bounds_meet(const Bounds *a, const Bounds *b, double gap) {
  int apart = 0;
  for (int k = 0; k < 3; k++)
    apart |= (a->low.at[k] > b->high.at[k] + gap) | (b->low.at[k] > a->high.at[k] + gap);
  return apart == 0;
}

// Node 1 is the root, and node n has the children 2n and 2n + 1. The leaves are the nodes from
// `leaf_count` on, with one triangle each.
typedef struct TriangleTree {
  const Mesh *mesh;
  size_t leaf_count;
  Bounds *boxes;       // by node
  uint32_t *triangles; // by leaf, from 0
  size_t *leaves;      // by triangle: its node
} TriangleTree;

// Replaces a zeroed or earlier tree. The mesh must have triangles. Call triangle_tree_free
// afterwards, even on failure.
bool triangle_tree_build(TriangleTree *tree, const Mesh *mesh);
void triangle_tree_free(TriangleTree *tree);

// Follows a change to a triangle that is in the tree, or its removal.
void triangle_tree_update(TriangleTree *tree, uint32_t triangle);

// Lists the triangles whose boxes come within `gap` of the bounds.
bool triangle_tree_list(const TriangleTree *tree, const Bounds *bounds, double gap,
                        IndexList *found);

typedef struct NearestPoint {
  Point point;
  uint32_t triangle; // a search tries this triangle first, so keep it from one search to the next
} NearestPoint;

// Finds the point of the mesh that is nearest to `place`, or with `any` just one within reach.
// False if none is within reach.
bool triangle_tree_nearest(const TriangleTree *tree, Point place, double reach, bool any,
                           NearestPoint *nearest);
