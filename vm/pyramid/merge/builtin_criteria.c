// The built-in criteria. To add one, give it an entry in the table at the end of this file, and an
// annotation in stdlib/api/pyramid/criterion.lua. Its constructor in brin.criteria, the checks of
// its arguments, its printing and its place in `brin segment --criterion` follow from the entry.
#include "pyramid/merge/criterion.h"

#include <string.h>

static const Part *other_than(const Pair *pair, const Part *large) {
  return pair->a == large ? pair->b : pair->a;
}

// With one channel, the costs call image/moments.h directly, which is quicker.
static bool has_one_channel(const Pair *pair) {
  return pair->merging->channel_count == 1;
}

// Ward's cost: what the merge adds to the squared error.
static double growth(const Criterion *term, const Pair *pair) {
  (void)term;
  return pair_growth(pair);
}

static bool growth_below(const Pair *pair, long double bound) {
  if (has_one_channel(pair))
    return moments_growth_below(&pair->a->moments, &pair->b->moments, bound);
  const Channels a = part_channels(pair->merging, pair->a);
  const Channels b = part_channels(pair->merging, pair->b);
  return channels_growth_below(&a, &b, bound);
}

static double growth_bound(const Criterion *term, const Pair *pair, const Part *large, double gap) {
  (void)term;
  const double a = (double)large->moments.count;
  const double b = (double)other_than(pair, large)->moments.count;
  return a * b / (a + b) * gap * gap;
}

static double union_error(const Criterion *term, const Pair *pair) {
  (void)term;
  if (!has_one_channel(pair)) return pair_measure(pair, channels_union_error);
  const Moments both = moments_union(&pair->a->moments, &pair->b->moments);
  return moments_error(&both);
}

static bool union_error_below(const Pair *pair, long double bound) {
  if (has_one_channel(pair)) {
    const Moments both = moments_union(&pair->a->moments, &pair->b->moments);
    return moments_error_below(&both, bound);
  }
  const Channels a = part_channels(pair->merging, pair->a);
  const Channels b = part_channels(pair->merging, pair->b);
  return channels_union_error_below(&a, &b, bound);
}

static double union_error_bound(const Criterion *term, const Pair *pair, const Part *large,
                                double gap) {
  return other_than(pair, large)->error + growth_bound(term, pair, large, gap);
}

static double mean_gap(const Criterion *term, const Pair *pair) {
  (void)term;
  return has_one_channel(pair) ? moments_gap(&pair->a->moments, &pair->b->moments)
                               : pair_measure(pair, channels_gap);
}

static double mean_gap_bound(const Criterion *term, const Pair *pair, const Part *large,
                             double gap) {
  (void)term, (void)pair, (void)large;
  return gap;
}

// The merge lowers the Mumford-Shah energy, error + lambda * area, when this is below lambda.
static double growth_per_area(const Criterion *term, const Pair *pair) {
  return growth(term, pair) / pair->contact->area;
}

static double growth_per_area_bound(const Criterion *term, const Pair *pair, const Part *large,
                                    double gap) {
  return growth_bound(term, pair, large, gap) / pair->contact->area;
}

static double contact_mean(const Criterion *term, const Pair *pair) {
  return pair_image_mean(pair, term->image);
}

static double contact_quantile(const Criterion *term, const Pair *pair) {
  return pair_image_quantile(pair, term->image, term->q);
}

static bool one_is_small(const Criterion *term, const Pair *pair, bool *allowed) {
  *allowed = pair->a->moments.count < term->bound || pair->b->moments.count < term->bound;
  return true;
}

static bool one_encloses(const Criterion *term, const Pair *pair, bool *allowed) {
  (void)term;
  Topology *topology = merging_topology(pair->merging);
  // Ids follow the scan order, so only the region with the lower id can enclose the other.
  if (topology != NULL) *allowed = topology_encloses(topology, pair->a->id, pair->b->id);
  return topology != NULL;
}

static bool makes_no_tunnel(const Criterion *term, const Pair *pair, bool *allowed) {
  (void)term;
  Topology *topology = merging_topology(pair->merging);
  int64_t betti[3][3];
  if (topology == NULL || !topology_union_betti(topology, pair->a->id, pair->b->id, betti[2]))
    return false;
  topology_betti(topology, pair->a->id, betti[0]);
  topology_betti(topology, pair->b->id, betti[1]);
  *allowed = betti[2][1] <= betti[0][1] + betti[1][1];
  return true;
}

const BuiltinCriterion builtin_criteria[] = {
    {"squared_error", .cost = union_error, .reads_moments = true, .below = union_error_below,
     .lower_bound = union_error_bound, .adds_error = true},
    {"ward", .cost = growth, .reads_moments = true, .below = growth_below,
     .lower_bound = growth_bound, .is_growth = true},
    {"mean_difference", .cost = mean_gap, .reads_moments = true, .lower_bound = mean_gap_bound},
    {"mumford_shah", .cost = growth_per_area, .reads_moments = true, .reads_area = true,
     .lower_bound = growth_per_area_bound},
    {"contact_mean", .takes_image = true, .cost = contact_mean},
    {"contact_quantile", .takes_image = true, .takes_quantile = true, .cost = contact_quantile},
    {"smallest_size", .bound = BOUND_SIZE, .allows = one_is_small},
    {"fill_cavities", .bound = BOUND_NONE, .allows = one_encloses},
    {"no_tunnel", .bound = BOUND_NONE, .allows = makes_no_tunnel},
    {.name = NULL},
};

const BuiltinCriterion *builtin_criterion(const char *name) {
  for (const BuiltinCriterion *entry = builtin_criteria; entry->name != NULL; entry++) {
    if (strcmp(entry->name, name) == 0) return entry;
  }
  return NULL;
}
