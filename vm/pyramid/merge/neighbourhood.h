// What the parts of pyramid/merge/topology.h share.
#pragma once

#include "base/union_find.h"
#include "maps/sides.h"
#include "pyramid/merge/topology.h"

// A wall of the skeleton, or a contact along an edge only.
typedef struct Touch {
  RegionId other; // as it was at first
  uint32_t wall;
} Touch;

#define NO_WALL UINT32_MAX

typedef struct Neighbourhood {
  VECTOR(Touch) touches; // some may have come to lie inside
  RegionId parent;
  int64_t cavities, euler_characteristic;

  // For searches.
  uint64_t visit;
  uint32_t group;
} Neighbourhood;

struct Topology {
  const ExplicitImageMap *skeleton;
  const Segmentation *segmentation;
  uint32_t *sets; // of regions
  Neighbourhood *regions;
  uint64_t visits;
  uint64_t *marks[2]; // of darts; clear between questions
};

static inline RegionId topology_find(const Topology *topology, RegionId region) {
  return sets_find(topology->sets, region);
}

static inline RegionId topology_of_piece(const Topology *topology, RegionId piece) {
  return topology_find(topology, topology->segmentation->owners[piece]);
}

static inline RegionId topology_of_dart(const Topology *topology, Dart dart) {
  const Sides *sides = topology->skeleton->sides;
  return topology_of_piece(topology, sides->pieces[side_of(sides, dart)]);
}

// The darts round the edge of `dart`, or in 2D round its vertex: where walls meet.
typedef struct Hinge {
  Dart first, end;
} Hinge;

static inline Hinge hinge_of(const ExplicitImageMap *skeleton, Dart dart) {
  const uint64_t *starts =
      skeleton->image.map.dimension == 3 ? skeleton->end_darts : skeleton->first_darts;
  const Dart end = bits_next(starts, dart + 1, skeleton->image.map.limit);
  while (!bits_get(starts, dart)) dart--;
  return (Hinge){dart, end};
}

// Lists the darts of one side of a wall. In 3D they pair up at its corners.
bool wall_darts(const ExplicitImageMap *skeleton, uint32_t wall, IndexList *darts);

// Into how many groups the neighbours of `small` fall once it and `large` are taken away. With
// `enclosed`, lists the regions of the groups that `free` is not in.
bool split_neighbours(Topology *topology, RegionId small, RegionId large, RegionId free,
                      uint64_t *groups, IndexList *enclosed);
