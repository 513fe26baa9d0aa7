// The regions of a map: those of a partition, or unions of them.
#pragma once

#include "image/moments.h"
#include "regions/contacts.h"

typedef struct Segmentation Segmentation;

// A region of the partition is a piece. Arrays by region have an entry for the outside.
struct Segmentation {
  size_t references;
  Partition *partition;
  Segmentation *finest; // the one of the pieces; NULL in that one
  uint32_t count;
  RegionId *owners;       // by piece
  RegionId *first_pieces; // by region
  Moments *moments;       // by region; NULL without a grey image

  // Made when first needed.
  Contacts contacts;
  Extent *extents;
  int64_t *euler;        // see image_map_euler
  RegionId *next_pieces; // by piece: the next piece of its region, or zero
};

// `grey` may be NULL. It gives the regions their moments and their place in the world.
Segmentation *segmentation_new(const Image *labels, const Image *grey,
                               const PartitionOptions *options);

// `sets` is a union-find over the regions of `fine`. It becomes the new id of each.
Segmentation *segmentation_merge(Segmentation *fine, uint32_t *sets);

Segmentation *segmentation_retain(Segmentation *segmentation);
void segmentation_release(Segmentation *segmentation);

// By piece. Refuses an image of another shape, and voxels that are not finite.
Moments *partition_moments(Partition *partition, const Image *grey);

static inline Segmentation *segmentation_finest(Segmentation *segmentation) {
  return segmentation->finest != NULL ? segmentation->finest : segmentation;
}

static inline RegionId segmentation_region(const Segmentation *segmentation, Site site) {
  return segmentation->owners[partition_region(segmentation->partition, site)];
}

const Contacts *segmentation_contacts(Segmentation *segmentation);
