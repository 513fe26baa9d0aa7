// The triangles of a mesh, grouped by the pair of regions that they separate. A mesh without
// regions has one group.
#pragma once

#include "mesh/mesh.h"

typedef struct TriangleGroup {
  RegionPair regions;
  uint32_t first, count;
} TriangleGroup;

typedef struct TriangleGroups {
  VECTOR(TriangleGroup) list; // in the order of their first triangles
  uint32_t *nexts;            // by triangle: the next of its group, or 0 after the last
} TriangleGroups;

// The caller frees the groups, even on failure.
bool triangle_groups_find(TriangleGroups *groups, const Mesh *mesh);
void triangle_groups_free(TriangleGroups *groups);
