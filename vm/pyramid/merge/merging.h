// The regions of a level while a criterion judges them.
#pragma once

#include "pyramid/merge/topology.h"
#include "regions/attached_image.h"

// Each side is named by the least region in it, and a < b.
typedef struct Merge {
  RegionId a, b;
  double cost;
  double growth; // of the squared error
} Merge;

typedef VECTOR(Merge) Plan;

// A region as it stands.
typedef struct Part {
  RegionId id; // the least of the regions in it
  Moments moments;
  double mean, error, area;
} Part;

// Set the first three fields, and zero the rest.
typedef struct Merging {
  ImageMap *level;
  const AttachedImage *const *images;
  size_t channel_count;

  // At first by region and by contact; a union takes the place of one of its two.
  Part *parts;
  Moments *channel_moments;
  double *channel_sums;

  const Plan *done;   // the merges that the parts reflect; NULL for none
  Topology *topology; // made, and brought up to date, only when asked for
  size_t followed;    // merges that it reflects
} Merging;

// Two adjacent parts, the lower id first, and all that they share.
typedef struct Pair {
  const Part *a, *b;
  const Contact *contact;
  size_t place; // of the contact
  Merging *merging;
} Pair;

// On failure, merging_end still applies.
bool merging_start(Merging *merging);
void merging_end(Merging *merging);

void merging_absorb_part(Merging *merging, size_t place, size_t other, const Contact *between);
void merging_absorb_sums(Merging *merging, size_t place, size_t other);

Topology *merging_topology(Merging *merging);

static inline const Moments *part_channel(const Merging *merging, const Part *part,
                                          size_t channel) {
  return &merging
              ->channel_moments[(size_t)(part - merging->parts) * merging->channel_count + channel];
}

// The mean of a channel along the contact.
static inline double pair_channel(const Pair *pair, size_t channel) {
  const Merging *merging = pair->merging;
  return merging->channel_sums[pair->place * merging->channel_count + channel] /
         (double)pair->contact->surfels;
}

static inline Merge pair_merge(const Pair *pair, double cost) {
  return (Merge){pair->a->id, pair->b->id, cost,
                 moments_growth(&pair->a->moments, &pair->b->moments)};
}
