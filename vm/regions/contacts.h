// The region adjacency graph: which regions share surfels, and how many.
#pragma once

#include "base/vector.h"
#include "partition/partition.h"
#include "regions/surfel_counts.h"

// All that two regions share, in one face or in several. There can be three for each voxel, so
// it has no padding.
typedef struct __attribute__((packed, aligned(4))) Contact {
  RegionId a, b; // a < b, so only `a` can be the outside
  uint64_t surfels;
  double area;
  uint32_t faces; // zero until maps/contact_faces.h counts them
} Contact;

typedef struct Contacts {
  VECTOR(Contact) list;
  // The contacts of region r are list[of_region[k]], for k from starts[r] to starts[r + 1].
  size_t *starts;
  uint32_t *of_region;
} Contacts;

// On failure, contacts_free still applies.
bool contacts_find(Contacts *contacts, Partition *partition);

// The contacts once each region r of `fine` has become `owners[r]`, one of `count` regions.
bool contacts_coarsen(Contacts *contacts, const Contacts *fine, const RegionId *owners,
                      uint32_t count);

// The contacts that some of the walls give, with the order and the rounding of contacts_find and
// then contacts_coarsen. They have no index by region.
bool contacts_of_some_walls(Contacts *contacts, const Partition *partition,
                            const SurfelCounts *counts, const RegionId *owners);

// NULL if the two share no surfel.
const Contact *contacts_between(const Contacts *contacts, RegionId a, RegionId b);

void contacts_free(Contacts *contacts);

// The area of a surfel across the axis, in physical units.
double surfel_area(const Partition *partition, int axis);
