#include "support/pyramids.h"

#include <math.h>

// A seeded coin, so that regions of any shape merge.
static bool toss(const Criterion *criterion, const Pair *pair, double *result) {
  *result = random_unit(criterion->context) < 0.12;
  return true;
}

Pyramid random_pyramid(uint64_t seed, size_t longest_side) {
  Random random = {seed};
  const bool flat = seed % 4 == 0;
  const unsigned values = 2 + (unsigned)random_below(&random, 5);
  const double cohesion = random_unit(&random) * 0.9;
  Image *image =
      random_image(&random, flat ? 2 : 3, flat ? 3 * longest_side : longest_side, values, cohesion);
  Pyramid pyramid = {0};
  REQUIRE(pyramid_init(&pyramid, image, image, NULL));
  image_free(image);
  const Criterion coin = {.kind = CRITERION_PREDICATE, .callback = toss, .context = &random};
  const Criterion any = {
      .kind = CRITERION_BUILTIN, .builtin = &builtin_criteria[0], .bound = INFINITY};
  for (int merge = 0; merge < 3; merge++) {
    Merging merging = {.level = pyramid_top(&pyramid)};
    Plan plan = {0};
    REQUIRE(merging_start(&merging));
    REQUIRE(merge == 1 ? plan_simultaneous(&merging, &coin, &plan)
                       : plan_best_first(&merging, &any, merging.level->segmentation->count / 2 + 1,
                                         &plan));
    merging_end(&merging);
    REQUIRE(pyramid_push_plan(&pyramid, &plan) && pyramid_complete(&pyramid));
    VECTOR_FREE(&plan);
  }
  return pyramid;
}

void merge_pair(Pyramid *pyramid, RegionId a, RegionId b) {
  const Plan plan = {&(Merge){.a = a, .b = b}, 1, 1};
  REQUIRE(pyramid_push_plan(pyramid, &plan) && pyramid_complete(pyramid));
}
