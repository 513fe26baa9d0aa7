// The criteria that are built in.
#include "pyramid/merge/criterion.h"

static const Part *other_than(const Pair *pair, const Part *large) {
  return pair->a == large ? pair->b : pair->a;
}

static double growth(const Criterion *term, const Pair *pair) {
  (void)term;
  return moments_growth(&pair->a->moments, &pair->b->moments);
}

static bool growth_below(const Pair *pair, long double bound) {
  return moments_growth_below(&pair->a->moments, &pair->b->moments, bound);
}

static double growth_floor(const Criterion *term, const Pair *pair, const Part *large, double gap) {
  (void)term;
  const double a = (double)large->moments.count;
  const double b = (double)other_than(pair, large)->moments.count;
  return a * b / (a + b) * gap * gap;
}

static double union_error(const Criterion *term, const Pair *pair) {
  (void)term;
  const Moments both = moments_union(&pair->a->moments, &pair->b->moments);
  return moments_error(&both);
}

static bool union_error_below(const Pair *pair, long double bound) {
  const Moments both = moments_union(&pair->a->moments, &pair->b->moments);
  return moments_error_below(&both, bound);
}

static double union_error_floor(const Criterion *term, const Pair *pair, const Part *large,
                                double gap) {
  return other_than(pair, large)->error + growth_floor(term, pair, large, gap);
}

static double mean_gap(const Criterion *term, const Pair *pair) {
  (void)term;
  return moments_gap(&pair->a->moments, &pair->b->moments);
}

static double mean_gap_floor(const Criterion *term, const Pair *pair, const Part *large,
                             double gap) {
  (void)term, (void)pair, (void)large;
  return gap;
}

// The merge lowers the Mumford-Shah energy, error + lambda * area, when this is below lambda.
static double growth_per_area(const Criterion *term, const Pair *pair) {
  return growth(term, pair) / pair->contact->area;
}

static double growth_per_area_floor(const Criterion *term, const Pair *pair, const Part *large,
                                    double gap) {
  return growth_floor(term, pair, large, gap) / pair->contact->area;
}

static double contact_mean(const Criterion *term, const Pair *pair) {
  return pair_channel(pair, term->channel);
}

static double contact_mean_floor(const Criterion *term, const Pair *pair, const Part *large,
                                 double gap) {
  (void)large, (void)gap;
  return contact_mean(term, pair);
}

const Measure measures[] = {
    {"squared_error", union_error, union_error_below, union_error_floor, .adds_error = true,
     .reads_moments = true},
    {"ward", growth, growth_below, growth_floor, .reads_moments = true},
    {"mean_difference", mean_gap, NULL, mean_gap_floor, .reads_moments = true},
    {"mumford_shah", growth_per_area, NULL, growth_per_area_floor, .reads_moments = true,
     .reads_area = true},
    {"contact_mean", contact_mean, NULL, contact_mean_floor, .reads_moments = false},
    {.name = NULL},
};

static bool one_is_small(const Criterion *term, const Pair *pair, bool *allowed) {
  *allowed = pair->a->moments.count < term->bound || pair->b->moments.count < term->bound;
  return true;
}

static bool one_encloses(const Criterion *term, const Pair *pair, bool *allowed) {
  (void)term;
  Topology *topology = merging_topology(pair->merging);
  // A region starts before all that it encloses.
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

const Test tests_built_in[] = {{"smallest_size", one_is_small},
                               {"fill_cavities", one_encloses},
                               {"no_tunnel", makes_no_tunnel},
                               {NULL, NULL}};
