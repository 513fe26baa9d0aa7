// The topology of regions while they merge: Betti numbers, the inclusion tree, and what a union
// would have. A region is known by the least id in it. The time of a question about a pair follows
// the smaller region, and the search that tells whether its neighbours stay connected.
#pragma once

#include "maps/image_map.h"

typedef struct Topology Topology;

// For a level of a 2D or 3D pyramid, from the skeleton up. It must outlive the result.
Topology *topology_new(ImageMap *level);
void topology_free(Topology *topology);

void topology_betti(const Topology *topology, RegionId region, int64_t betti[3]);

// The rest take two adjacent regions.
bool topology_encloses(Topology *topology, RegionId outer, RegionId inner);
bool topology_union_betti(Topology *topology, RegionId a, RegionId b, int64_t betti[3]);
bool topology_contact_faces(Topology *topology, RegionId a, RegionId b, uint64_t *faces);

// If `disturbed` is not NULL, it gets regions among which are all whose answers with the union may
// differ from those that they had with `staying`, other than by one more tunnel.
bool topology_merge(Topology *topology, RegionId staying, RegionId joining, IndexList *disturbed);
