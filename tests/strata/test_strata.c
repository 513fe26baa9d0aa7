// Faults of Handle-Strata that no script can make, and gluing in batches.
#include "strata/cells.h"
#include "strata/measures.h"
#include "support/support.h"

// The cone from the origin over a band of triangles around the z axis, whose link is an annulus.
static Strata *cone_over_band(bool glue_early) {
  static const double ring[3][2] = {{2, 0}, {-1, 2}, {-1, -2}};
  Strata *strata = strata_new();
  REQUIRE(strata != NULL);
  uint32_t apex = 0;
  for (int k = 0; k < 6; k++) {
    const Point point = {{ring[k % 3][0], ring[k % 3][1], k < 3 ? -1 : 1}};
    REQUIRE(strata_add_vertex(strata, point, &apex));
  }
  REQUIRE(strata_add_vertex(strata, (Point){{0, 0, 0}}, &apex));
  for (uint32_t k = 0; k < 3; k++) {
    const uint32_t next = (k + 1) % 3;
    REQUIRE(strata_add_simplex(strata, 3, (uint32_t[]){apex, k, next, next + 3}));
    REQUIRE(strata_add_simplex(strata, 3, (uint32_t[]){apex, k, next + 3, k + 3}));
    if (glue_early) REQUIRE(strata_glue_from(strata, 3, 2 * (size_t)k));
  }
  return strata;
}

static void a_pinched_vertex_is_singular_and_invalid(void **state) {
  (void)state;
  Strata *strata = cone_over_band(false);
  REQUIRE(strata_validate(strata) && strata_glue_from(strata, 3, 0));
  assert_false(strata_validate(strata));
  assert_error("vertex at 0, 0, 0 is no disc or sphere");
  IndexList places = {0};
  REQUIRE(strata_singular(strata, ANY_DIMENSION, &places) && places.count == 1);
  const VertexSet set = place_vertices(strata, place_unpack(places.items[0]));
  bool singular = false;
  REQUIRE(global_is_singular(strata, set, &singular));
  assert_true(singular && set.at[0] == 6);
  VECTOR_FREE(&places);
  strata_free(strata);
}

static void batches_are_glued_apart_and_then_together(void **state) {
  (void)state;
  Strata *strata = cone_over_band(true);
  assert_int_equal(strata_components(strata, 3)->strata.count, 3);
  REQUIRE(strata_glue_from(strata, 3, 0));
  assert_int_equal(strata_components(strata, 3)->strata.count, 1);
  REQUIRE(strata_add_simplex(strata, 3, (uint32_t[]){6, 0, 4, 1}));
  assert_false(strata_validate(strata));
  assert_error("no positive volume");
  strata_free(strata);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_pinched_vertex_is_singular_and_invalid),
                                     cmocka_unit_test(batches_are_glued_apart_and_then_together)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
