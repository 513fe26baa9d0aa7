// Limits that no test has the memory to reach. The counts are forged, so a check that came after
// the work would crash or pass.
#include "support/support.h"

#include "mesh/surfels.h"
#include "partition/seams.h"
#include "strata/morse.h"

static void strata_refuse_more_than_they_can_number(void **state) {
  const MorseCorner corner = {STRATA_NONE, {{0, 0, 0}}};
  Place place;
  Strata *strata = strata_new();
  REQUIRE(strata);
  strata->simplices[0].count = 1 << 28;
  assert_false(morse_create(strata, 0, &corner, 1, false, &place));
  assert_error("at most 2^28 simplices");
  assert_int_equal(strata->points.count, 0);
  strata->points.count = UINT32_MAX;
  assert_false(morse_create(strata, 0, &corner, 1, false, &place));
  assert_error("at most 4294967295 vertices");
  strata_free(strata);
}

static void a_mesh_is_refused_from_the_count_of_surfels(void **state) {
  Image *labels = image_new(3, (size_t[]){1, 1, 1}, PIXEL_UINT8);
  REQUIRE(labels);
  Segmentation *segmentation = segmentation_new(labels, NULL, NULL);
  REQUIRE(segmentation);
  segmentation->partition->surfels = UINT64_C(1) << 31;
  assert_null(mesh_of_segmentation(segmentation));
  assert_error("at most 4294967294 triangles");
  segmentation_release(segmentation);
  image_free(labels);
}

static void slabs_refuse_more_fragments_than_they_can_number(void **state) {
  Seams seams;
  Seams next;
  REQUIRE(seams_init(&seams, 1, NULL, 0, NULL, 0) && seams_init(&next, 1, NULL, 0, NULL, 0));
  seams.sets.count = INT32_MAX;
  assert_false(seams_append(&seams, &next));
  assert_error("2^31 or more pieces");
  seams_free(&seams);
  seams_free(&next);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(strata_refuse_more_than_they_can_number),
      cmocka_unit_test(a_mesh_is_refused_from_the_count_of_surfels),
      cmocka_unit_test(slabs_refuse_more_fragments_than_they_can_number)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
