// Which regions touch each other while they merge, and whether two of them cut this graph apart.
//
// Two regions touch if they share a wall (an (n-1)-cell of the map), or only an edge (in 2D, a
// vertex). The outside is a node like any other. The graph knows nothing of maps: topology.c fills
// it, and uses it to count cavities.
#pragma once

#include "base/union_find.h"
#include "regions/segmentation.h"

#define NO_WALL UINT32_MAX

typedef struct Touch {
  RegionId other; // its id before any merge; see neighbour_graph_find
  uint32_t wall;  // NO_WALL if the two touch without a wall
} Touch;

typedef struct Neighbourhood {
  VECTOR(Touch) touches; // after merges, some lead back to the region itself
  uint64_t visit;        // the number of the last search that reached the region
  uint32_t group;        // the group that reached it in that search
} Neighbourhood;

typedef struct NeighbourGraph {
  size_t count;           // of regions before any merge, with the outside
  uint32_t *sets;         // a union-find over them
  Neighbourhood *regions; // valid at the roots of `sets`
  uint64_t visits;        // searches so far
} NeighbourGraph;

// On failure, neighbour_graph_free still applies.
bool neighbour_graph_init(NeighbourGraph *graph, size_t count);
void neighbour_graph_free(NeighbourGraph *graph);

// Records that two regions touch. Does nothing if they are the same.
bool neighbour_graph_add(const NeighbourGraph *graph, RegionId a, RegionId b, uint32_t wall);

// The id by which a region goes now: the least of all that have merged with it.
static inline RegionId neighbour_graph_find(const NeighbourGraph *graph, RegionId region) {
  return sets_find(graph->sets, region);
}

bool neighbour_graph_merge(const NeighbourGraph *graph, RegionId a, RegionId b);

// Counts the components of the graph without `small` and `large` that hold a neighbour of `small`.
// If there are several and `enclosed` is not NULL, it gets the regions of all those components but
// the one that holds `outer`.
bool neighbour_graph_split(NeighbourGraph *graph, RegionId small, RegionId large, RegionId outer,
                           uint64_t *components, IndexList *enclosed);
