// The topology of regions while they merge: their Betti numbers, the inclusion tree, and the Betti
// numbers that a union would have. A criterion asks this of many pairs, and no map of the merged
// regions exists until the merging is over. The method is brin's own. It lets topology take part in
// the choice of faces to remove: "Marking faces to remove" in section 3.2 of the pyramid paper
// (see pyramid/pyramid.h).
//
// A wall is an (n-1)-cell of the explicit map of the image, which lies below every later level of
// the pyramid. A region is known by the least id in it. For each region, two numbers are kept true
// through every merge:
//
// - Its cavities. Take the region out of the graph of regions that touch (neighbour_graph.h). One
//   component holds the outside, and each other component fills one cavity.
//
//       a a a     Neither a nor b has a cavity. Without both, c is cut off
//       a c b     from the outside, so their union has one, and becomes
//       a a a     the parent of c in the inclusion tree.
//
// - In 3D, its Euler characteristic. That of a union is the sum of the two, corrected at the walls
//   between them.
//
// The tunnels follow: tunnels = 1 + cavities - Euler characteristic. A question about a pair takes
// time in proportion to the walls of the region that has fewer, plus the search in the graph.
#pragma once

#include "maps/image_map.h"

typedef struct Topology Topology;

// Takes level 2 or a higher level of a 2D or 3D pyramid, which must outlive the result.
Topology *topology_new(ImageMap *level);
void topology_free(Topology *topology);

void topology_betti(const Topology *topology, RegionId region, int64_t betti[3]);

// The rest take two adjacent regions.

// Whether `outer` is the parent of `inner` in the inclusion tree.
bool topology_encloses(Topology *topology, RegionId outer, RegionId inner);

bool topology_union_betti(Topology *topology, RegionId a, RegionId b, int64_t betti[3]);

// How many connected faces the walls between the two regions make.
bool topology_contact_faces(Topology *topology, RegionId a, RegionId b, uint64_t *faces);

// Merges two regions. If `disturbed` is not NULL, the regions that the merge may affect are added
// to it. Any other neighbour of `staying` has the same answers with the union as it had with
// `staying`, except that their union may have one more tunnel.
bool topology_merge(Topology *topology, RegionId staying, RegionId joining, IndexList *disturbed);
