// What a criterion can read of the regions while they merge, and the plan that records the merges.
//
// Merging changes no map. It starts from the regions of one level, and keeps their moments, their
// areas and the sums of any attached images up to date as they merge. A "part" is a region as it
// stands: one region of the level, or the union of several.
#pragma once

#include "formula/formula.h"
#include "pyramid/merge/topology.h"
#include "regions/attached_image.h"

// One merge of two parts, each named by its id, with a < b.
typedef struct Merge {
  RegionId a, b;
  double cost;
  double growth; // of the squared error
} Merge;

// The merges in the order in which they were chosen.
typedef VECTOR(Merge) Plan;

// What the merge queue keeps for a part. merge_queue.h defines the terms.
typedef struct Node {
  // Its foreign links, and in a plain node all its links; some may have been dropped. While the
  // capacity is 0, this is the region's list in the segmentation's contacts, and must not change.
  uint32_t *links;
  uint32_t count, capacity;
  struct Held *held; // NULL in a plain node
  // Its latest offer; any other of its entries in `offers` is ignored.
  double cost;
  uint64_t ids; // 0 if it offers nothing
  uint32_t link, version;
} Node;

// It fills two cache lines, and the first has all that Ward's cost reads.
typedef struct Part {
  Moments moments;          // of the first channel
  RegionId id;              // the least id of the level's regions in it
  uint32_t degree;          // its links: only best_first.c sets and reads this
  double mean, error, area; // the mean and the squared error of all channels; the boundary's area
  Node node;                // only best-first merging sets and reads this
} Part;

enum { CACHE_LINE = 64 };

// Returns a zeroed array that starts on a cache line, or NULL. `*block` is what to free.
void *aligned_array(size_t count, size_t size, void **block);

// Starts to load what a cost reads.
__attribute__((always_inline)) static inline void part_prefetch(const Part *part) {
  __builtin_prefetch(part);
}

// A value that a script attached to the regions, for a criterion's formula to read.
typedef struct PartValue {
  Tagged *of_parts;
  FormulaRun *merge; // gives that of a union, from those of the lower id (source 0) and the higher
} PartValue;

// Replaces `*first` by the value of the union. False, with no error, if the formula has a fault.
bool value_merge(const FormulaRun *merge, Tagged *first, Tagged second);

enum { MOST_QUANTILES = 16 };

typedef struct QuantileField {
  size_t image;
  double q;
} QuantileField;

// Set the first five fields, and zero the rest.
typedef struct Merging {
  ImageMap *level;
  AttachedImage *const *images; // further images, which criteria may read
  size_t image_count;
  const PartValue *values;
  size_t value_count;

  size_t channel_count;
  double voxel_volume;
  bool value_fault; // merging failed because the formula of a value had a fault

  // A part starts at the index of its region, and a union takes the index of one of its two parts.
  // The same goes for contacts.
  Part *parts;
  void *part_block;         // the memory of `parts`
  Moments *further_moments; // by part, then by channel after the first
  Moments *image_moments;   // by part, then by attached image
  double *image_sums; // by contact, then by attached image: the sum over the contact's surfels

  // For quantiles: the values along the contacts, by attached image, once they have been asked for.
  // Until then, `absorbed` notes which contacts have joined, each as a pair of indices.
  ContactValues *contact_values;
  VECTOR(uint64_t) absorbed;
  QuantileField quantiles[MOST_QUANTILES]; // that formulas read
  size_t quantile_count;

  const Plan *done;     // the merges that have been applied to `parts`; NULL for none
  Topology *topology;   // see merging_topology
  size_t topology_done; // how many merges of `done` have been applied to `topology`
} Merging;

// Two adjacent parts, the lower id first, and their whole contact.
typedef struct Pair {
  const Part *a, *b;
  const Contact *contact;
  size_t place; // the index of the contact
  Merging *merging;
} Pair;

// On failure, merging_end still applies.
bool merging_start(Merging *merging);
void merging_end(Merging *merging);

// Adds the part at index `other` to the part at index `place`.
bool merging_absorb_part(Merging *merging, size_t place, size_t other, const Contact *between);

// Adds the `image_sums` of the contact at index `other` to those of the contact at index `place`.
bool merging_absorb_sums(Merging *merging, size_t place, size_t other);

// Makes the quantiles of an attached image available. Most criteria never need that.
bool merging_read_values(Merging *merging, size_t image);

// The topology of the parts. It is made, and brought up to date, only by this call, since most
// criteria never need it. NULL on failure.
Topology *merging_topology(Merging *merging);

static inline Channels part_channels(const Merging *merging, const Part *part) {
  const size_t place = (size_t)(part - merging->parts) * (merging->channel_count - 1);
  return (Channels){&part->moments, merging->further_moments + place, 1, merging->channel_count};
}

// The moments of an attached image over a part.
static inline const Moments *part_image_moments(const Merging *merging, const Part *part,
                                                size_t image) {
  return &merging->image_moments[(size_t)(part - merging->parts) * merging->image_count + image];
}

// The mean of an attached image along the contact.
static inline double pair_image_mean(const Pair *pair, size_t image) {
  const Merging *merging = pair->merging;
  return merging->image_sums[pair->place * merging->image_count + image] /
         (double)pair->contact->surfels;
}

// A quantile of an attached image along the contact, after merging_read_values.
static inline double pair_image_quantile(const Pair *pair, size_t image, double q) {
  return value_set_quantile(&pair->merging->contact_values[image].sets[pair->place], q);
}

// Applies a function of regions/channels.h to the two parts.
double pair_measure(const Pair *pair, double (*measure)(const Channels *a, const Channels *b));

// What the merge adds to the squared error. One channel takes a shorter way, for speed.
static inline double pair_growth(const Pair *pair) {
  return pair->merging->channel_count == 1 ? moments_growth(&pair->a->moments, &pair->b->moments)
                                           : pair_measure(pair, channels_growth);
}

static inline Merge pair_merge(const Pair *pair, double cost) {
  return (Merge){pair->a->id, pair->b->id, cost, pair_growth(pair)};
}
