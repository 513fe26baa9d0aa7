#include "support/pyramids.h"

#include "base/union_find.h"
#include "maps/contact_faces.h"
#include "maps/surfaces.h"

#include <math.h>

typedef struct Choice {
  bool found;
  Merge merge;
} Choice;

static void consider(Choice *best, const Criterion *criterion, const Pair *pair) {
  const Ordering ordering = criterion_ordering(criterion);
  double cost = 0;
  Verdict verdict = VERDICT_REFUSED;
  REQUIRE(ordering_cost(&ordering, pair, &cost));
  const bool lower = pair_key(pair->a->id, pair->b->id) < pair_key(best->merge.a, best->merge.b);
  if (best->found && (cost > best->merge.cost || (cost == best->merge.cost && !lower))) return;
  REQUIRE(criterion_judge(criterion, pair, NULL, 0, &verdict));
  if (verdict == VERDICT_ALLOWED) *best = (Choice){true, pair_merge(pair, cost)};
}

// Judges every pair afresh before each merge.
static void plain_plan(Merging *merging, const Criterion *criterion, Plan *plan) {
  Segmentation *segmentation = merging->level->segmentation;
  uint32_t *owners = sets_new(segmentation->count + (size_t)1);
  REQUIRE(owners);
  merging->done = plan;
  for (;;) {
    Contacts contacts = {0};
    REQUIRE(contacts_coarsen(&contacts, &segmentation->contacts, owners, segmentation->count));
    Choice best = {0};
    for (size_t k = 0; k < contacts.list.count; k++) {
      const Contact *contact = &contacts.list.items[k];
      const Pair pair = {&merging->parts[contact->a], &merging->parts[contact->b], contact, 0,
                         merging};
      if (contact->a != OUTSIDE) consider(&best, criterion, &pair);
    }
    contacts_free(&contacts);
    if (!best.found) break;
    REQUIRE(VECTOR_PUSH(plan, best.merge));
    merging_absorb_part(merging, best.merge.a, best.merge.b, &(Contact){0});
    for (RegionId region = 1; region <= segmentation->count; region++) {
      if (owners[region] == best.merge.b) owners[region] = best.merge.a;
    }
  }
  memory_free(owners);
}

static bool near_and_wide(const Criterion *criterion, const Pair *pair, double *result) {
  *result = fabs(pair->a->mean - pair->b->mean) < 9 && pair->contact->surfels % 3 != 0;
  return true;
}

// Neither rises nor falls with the merges.
static bool erratic_cost(const Criterion *criterion, const Pair *pair, double *result) {
  *result = (double)((pair->a->moments.count * 7 + pair->b->id + pair->contact->surfels) % 11) - 3;
  return true;
}

// Labels that give a few large regions with many neighbours, and grey values full of ties.
static Pyramid noisy_pyramid(Random *random, int round) {
  Image *labels = random_image(random, 2 + round % 2, round % 2 == 0 ? 44 : 12, 3, 0.3);
  const bool rounded = round % 5 == 0;
  Image *grey = image_new_like(labels, rounded ? PIXEL_FLOAT64 : PIXEL_INT16);
  REQUIRE(grey);
  const double background = round % 3 == 0 ? 0.75 : 0.45;
  for (size_t k = 0; k < labels->size; k++) {
    if (random_unit(random) < background) image_set(labels, k, 0);
    const double noise =
        rounded ? 4 * random_unit(random) : (double)random_below(random, round % 3 == 0 ? 1 : 4);
    image_set(grey, k, 5 * image_get(labels, k) + noise - 3);
  }
  Pyramid pyramid = {0};
  REQUIRE(pyramid_init(&pyramid, grey, labels, NULL));
  image_free(labels);
  image_free(grey);
  return pyramid;
}

static size_t compare_plans(const Pyramid *pyramid, const Criterion *criterion) {
  Merging mergings[2] = {{.level = pyramid_top(pyramid)}, {.level = pyramid_top(pyramid)}};
  Plan fast = {0};
  Plan plain = {0};
  REQUIRE(merging_start(&mergings[0]) && merging_start(&mergings[1]) &&
          plan_best_first(&mergings[0], criterion, 1, &fast));
  plain_plan(&mergings[1], criterion, &plain);
  for (size_t k = 0; k < fast.count && k < plain.count; k++) {
    assert_int_equal(fast.items[k].a, plain.items[k].a);
    assert_int_equal(fast.items[k].b, plain.items[k].b);
  }
  assert_int_equal(fast.count, plain.count);
  const size_t merges = fast.count;
  VECTOR_FREE(&fast);
  VECTOR_FREE(&plain);
  merging_end(&mergings[0]);
  merging_end(&mergings[1]);
  return merges;
}

#define BUILTIN(name, below)                                                                       \
  { .kind = CRITERION_BUILTIN, .builtin = builtin_criterion(name), .bound = (below) }
#define BOTH(a, b)                                                                                 \
  {                                                                                                \
    .kind = CRITERION_AND, .operands = { &(a), &(b) }                                              \
  }
#define EITHER(a, b)                                                                               \
  {                                                                                                \
    .kind = CRITERION_OR, .operands = { &(a), &(b) }                                               \
  }

static void best_first_equals_the_quadratic_version(void **state) {
  const Criterion ward = BUILTIN("ward", 150);
  const Criterion predicate = {.kind = CRITERION_PREDICATE, .callback = near_and_wide};
  const Criterion refused = {.kind = CRITERION_NOT, .operands = {&predicate}};
  const Criterion small = BUILTIN("smallest_size", 4);
  const Criterion cavity = BUILTIN("fill_cavities", 0);
  const Criterion no_tunnel = BUILTIN("no_tunnel", 0);
  const Criterion criteria[] = {BUILTIN("squared_error", 3000),
                                ward,
                                BUILTIN("mean_difference", 7),
                                BUILTIN("mumford_shah", 30),
                                predicate,
                                refused,
                                no_tunnel,
                                {.kind = CRITERION_COST, .callback = erratic_cost, .bound = 4},
                                BOTH(predicate, ward),
                                EITHER(ward, refused),
                                BOTH(ward, no_tunnel),
                                EITHER(cavity, small),
                                EITHER(cavity, predicate)};
  const int kinds = sizeof criteria / sizeof *criteria;
  Random random = {1};
  size_t merges = 0;
  for (int round = 0; round < 60 * kinds; round++) {
    Pyramid pyramid = noisy_pyramid(&random, round);
    merges += compare_plans(&pyramid, &criteria[round % kinds]);
    pyramid_free(&pyramid);
  }
  assert_true(merges > 20000);
}

static double inverse_area(const Criterion *term, const Pair *pair) {
  return 1 / pair->contact->area;
}

static double gap_of_means(const Criterion *term, const Pair *pair) {
  return moments_gap(&pair->a->moments, &pair->b->moments);
}

static void a_builtin_cost_need_only_say_what_it_reads(void **state) {
  const BuiltinCriterion entries[] = {{"area", .cost = inverse_area, .reads_area = true},
                                      {"gap", .cost = gap_of_means, .reads_moments = true}};
  Random random = {2};
  size_t merges[2] = {0};
  for (int round = 0; round < 60; round++) {
    const int which = round / 30;
    const Criterion term = {.kind = CRITERION_BUILTIN, .builtin = &entries[which], .bound = 6};
    Pyramid pyramid = noisy_pyramid(&random, round);
    merges[which] += compare_plans(&pyramid, &term);
    pyramid_free(&pyramid);
  }
  assert_true(merges[0] > 1000 && merges[1] > 1000);
}

// `names` gives, for each region of the top, the id by which the topology knows it.
static void assert_tracked(Topology *topology, ImageMap *top, const RegionId *names,
                           const Contact *contact) {
  int64_t tracked[3];
  int64_t measured[3];
  uint64_t faces = 0;
  REQUIRE(region_betti(top, contact->a, measured) &&
          topology_contact_faces(topology, names[contact->a], names[contact->b], &faces));
  topology_betti(topology, names[contact->a], tracked);
  assert_memory_equal(tracked, measured, sizeof tracked);
  assert_int_equal(faces, contact->faces);
  assert_int_equal(topology_encloses(topology, names[contact->a], names[contact->b]),
                   top->surfaces->parents[contact->b] == contact->a);
  assert_false(topology_encloses(topology, names[contact->b], names[contact->a]));
}

static void predicted_topology_equals_that_measured_after_merging(void **state) {
  int64_t most[3] = {0};
  for (uint64_t seed = 0; seed < 120; seed++) {
    Random random = {seed};
    Pyramid pyramid = seed % 3 == 0 ? noisy_pyramid(&random, 3) : random_pyramid(seed, 7);
    pyramid_truncate(&pyramid, 3 + seed % 2 * 3);
    Topology *topology = topology_new(pyramid_top(&pyramid));
    RegionId *names = sets_new(pyramid_top(&pyramid)->segmentation->count + (size_t)1);
    REQUIRE(topology && names);
    for (ImageMap *top = pyramid_top(&pyramid); top->segmentation->count > 1;
         top = pyramid_top(&pyramid)) {
      const Contacts *contacts = image_map_contacts(top);
      REQUIRE(contacts);
      Contact chosen = {0};
      for (size_t k = 0, seen = 0; k < contacts->list.count; k++) {
        const Contact *contact = &contacts->list.items[k];
        if (contact->a == OUTSIDE) continue;
        assert_tracked(topology, top, names, contact);
        // Growing one region most of the time closes tunnels and cavities.
        const size_t weight = contact->a == 1 + seed % 3 ? 50 : 1;
        seen += weight;
        if (random_below(&random, seen) < weight) chosen = *contact;
      }
      int64_t predicted[3];
      int64_t measured[3];
      const RegionId pair[] = {names[chosen.a], names[chosen.b]};
      REQUIRE(topology_union_betti(topology, pair[0], pair[1], predicted) &&
              topology_merge(topology, pair[seed % 2], pair[1 - seed % 2], NULL));
      for (RegionId id = chosen.b; id < top->segmentation->count; id++) names[id] = names[id + 1];
      merge_pair(&pyramid, chosen.a, chosen.b);
      REQUIRE(region_betti(pyramid_top(&pyramid), chosen.a, measured));
      assert_memory_equal(predicted, measured, sizeof predicted);
      for (size_t k = 0; k < 3; k++) most[k] = measured[k] > most[k] ? measured[k] : most[k];
    }
    memory_free(names);
    topology_free(topology);
    pyramid_free(&pyramid);
  }
  assert_true(most[1] > 5 && most[2] > 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(best_first_equals_the_quadratic_version),
      cmocka_unit_test(a_builtin_cost_need_only_say_what_it_reads),
      cmocka_unit_test(predicted_topology_equals_that_measured_after_merging),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
