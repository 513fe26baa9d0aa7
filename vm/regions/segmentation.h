// The regions of a map, and what is known of each.
//
// The regions of the partition are called *pieces* here. The *finest* segmentation has one region
// for each piece. Merging makes coarser ones, whose regions are unions of pieces. All of them share
// the partition, so a coarser segmentation costs a few numbers a piece.
#pragma once

#include "base/index_map.h"
#include "regions/channels.h"
#include "regions/contacts.h"
#include "regions/extent.h"

typedef struct Segmentation Segmentation;

// What was found of one region from its own voxels: see regions/local_measures.h.
typedef struct LocalMeasures {
  Contacts contacts; // its own, without an index by region
  Extent extents[3];
  int64_t betti[3]; // zero until pyramid/edit/local_topology.h finds them, and the contacts' faces
} LocalMeasures;

// An edit changes few pieces, so its finest segmentation borrows the moments of the others, which
// are most of its memory. Its `moments` then has only `own_count` entries for each channel.
typedef struct BorrowedMoments {
  Segmentation *lender; // has all its own; NULL if nothing is borrowed
  RegionId *places;     // by piece: a region of the lender, or after those an entry of its own
  size_t own_count;
} BorrowedMoments;

// Arrays by region or by piece have an entry for the outside, at 0.
struct Segmentation {
  size_t references;
  Partition *partition;
  Segmentation *finest; // NULL in the finest segmentation itself
  uint32_t count;
  uint32_t object_count; // regions 1 to this are objects, and the rest are pieces of the background
  RegionId *owners;      // by piece: its region
  RegionId *first_pieces; // by region
  // By channel, then by region. NULL without a grey image; of the background, only a count.
  Moments *moments;
  size_t channel_count; // at least 1

  // Made when first needed.
  Contacts contacts;
  Extent *extents;
  struct SurfaceMeasures *surfaces; // by contact: see measures/surface_areas.h
  int64_t *euler;                   // see image_map_euler
  RegionId *next_pieces;            // by piece: the next piece of its region, or zero
  RegionId *main_pieces; // by region: its first piece that has its main label, or zero if not known

  // For one that an edit has made: see regions/local_measures.h.
  BorrowedMoments borrowed;
  bool measures_locally;
  VECTOR(LocalMeasures *) local;
  IndexMap local_places; // by region: its place in `local`, from 1
  uint64_t local_work;   // the voxels that were visited for those
};

// Has the reading of the labels find the contacts and the extents too, which spares an image on
// disk two later passes.
void segmentation_ask_measures(PartitionOptions *options);

// The finest segmentation of the labels. `grey` gives the regions their moments and their geometry.
// It may be NULL, and so may `options`.
Segmentation *segmentation_new(const Image *labels, const Image *grey,
                               const PartitionOptions *options);

// The finest segmentation of a partition, of which it takes a reference. It has no moments yet.
Segmentation *segmentation_of_partition(Partition *partition);

// Makes the images the channels after the first, in a new segmentation with a grey image.
bool segmentation_add_channels(Segmentation *finest, const Image *const *images, size_t count);

// Merges the regions of `fine` that are in one set of the union-find `sets`. Afterwards `sets`
// holds the new id of each. A region of the background must be alone in its set.
Segmentation *segmentation_merge(Segmentation *fine, uint32_t *sets);

Segmentation *segmentation_retain(Segmentation *segmentation);
void segmentation_release(Segmentation *segmentation);

// The moments of an image over each piece. Refuses an image of another shape, and voxels of objects
// that are not finite. The voxels of the background and of the outside are only counted.
Moments *partition_moments(Partition *partition, const Image *grey);

static inline Segmentation *segmentation_finest(Segmentation *segmentation) {
  return segmentation->finest != NULL ? segmentation->finest : segmentation;
}

// Copies any borrowed moments, so that `moments` can be read as a list by region.
bool segmentation_own_moments(Segmentation *segmentation);

// For a segmentation with a grey image.
static inline Channels segmentation_channels(const Segmentation *segmentation, RegionId region) {
  const BorrowedMoments *borrowed = &segmentation->borrowed;
  if (borrowed->lender != NULL) {
    region = borrowed->places[region];
    if (region > borrowed->lender->count) {
      return channels_in(segmentation->moments, borrowed->own_count, segmentation->channel_count,
                         region - borrowed->lender->count - 1);
    }
    segmentation = borrowed->lender;
  }
  return channels_in(segmentation->moments, segmentation->count + (size_t)1,
                     segmentation->channel_count, region);
}

static inline bool segmentation_is_background(const Segmentation *segmentation, RegionId region) {
  return region > segmentation->object_count;
}

// Whether both sides of a contact are objects. Only such regions can merge.
static inline bool segmentation_joins_objects(const Segmentation *segmentation,
                                              const Contact *contact) {
  return contact->a != OUTSIDE && contact->b <= segmentation->object_count;
}

static inline RegionId segmentation_region(const Segmentation *segmentation, Site site) {
  return segmentation->owners[partition_region(segmentation->partition, site)];
}

// Found on first use, and kept.
const Contacts *segmentation_contacts(Segmentation *segmentation);

// Makes `next_pieces`, if it is not there.
bool segmentation_chain_pieces(Segmentation *segmentation);
