// The first step towards measures/junction_measures.h: where three or four regions meet in the
// voxels. It reads only the regions, so all maps of one segmentation give the same.
//
// A *junction linel* has three or four regions among its four voxels. An *edge* is here a longest
// path of junction linels with one set of regions, which no other junction linel touches. Its ends
// are *nodes*. A loop has one node. In 2D, an edge is one node, with three or four regions round
// it.
#pragma once

#include "measures/curve.h"
#include "regions/segmentation.h"

// In rising order. If there are three, the fourth repeats the third.
typedef struct RegionSet {
  RegionId ids[4];
} RegionSet;

static inline int region_set_count(const RegionSet *set) {
  return set->ids[2] == set->ids[3] ? 3 : 4;
}

static inline bool region_sets_equal(const RegionSet *a, const RegionSet *b) {
  return memcmp(a, b, sizeof *a) == 0;
}

static inline void region_ids_order(RegionId *ids, int a, int b) {
  const RegionId low = ids[a] < ids[b] ? ids[a] : ids[b];
  ids[b] ^= ids[a] ^ low;
  ids[a] = low;
}

// The set of four ids, of which at least three differ.
static inline RegionSet region_set_of(const RegionId ids[4]) {
  RegionSet set = {{ids[0], ids[1], ids[2], ids[3]}};
  region_ids_order(set.ids, 0, 1);
  region_ids_order(set.ids, 2, 3);
  region_ids_order(set.ids, 0, 2);
  region_ids_order(set.ids, 1, 3);
  region_ids_order(set.ids, 1, 2);
  if (set.ids[0] == set.ids[1]) set.ids[1] = set.ids[2];
  if (set.ids[1] == set.ids[2]) set.ids[2] = set.ids[3];
  return set;
}

// Whether at least three of four ids differ.
static inline bool ring_is_junction(const RegionId ids[4]) {
  return (ids[0] == ids[1]) + (ids[0] == ids[2]) + (ids[0] == ids[3]) + (ids[1] == ids[2]) +
             (ids[1] == ids[3]) + (ids[2] == ids[3]) <=
         1;
}

typedef struct JunctionEdge {
  RegionSet regions;
  uint32_t nodes[2];
  uint32_t first_step, step_count;
} JunctionEdge;

typedef struct JunctionEdges {
  VECTOR(Pointel) nodes;
  VECTOR(JunctionEdge) list;
  VECTOR(LinelStep) steps;
} JunctionEdges;

// Fills zeroed edges, in one pass over a 2D or 3D image. On failure, they must still be freed.
bool junction_edges_find(JunctionEdges *edges, const Segmentation *segmentation);
void junction_edges_free(JunctionEdges *edges);
