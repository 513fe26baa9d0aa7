#include "support/plain.h"

#include "gmap/explicit.h"
#include "gmap/validate.h"
#include "image/operations.h"
#include "maps/cell_counts.h"
#include "maps/grid_map.h"
#include "partition/slab.h"
#include "regions/paint.h"
#include "regions/region.h"
#include "regions/region_runs.h"

static void darts_are_numbered_as_in_the_paper(void **state) {
  const CubeDescription example = {{0, 3, 1, 2}, {true, false, true, true}};
  assert_int_equal(cube_number(4, &example), 83);
  static const uint32_t table_3[8][3] = {{1, 4, 2}, {0, 6, 3}, {3, 5, 0}, {2, 7, 1},
                                         {5, 0, 6}, {4, 2, 7}, {7, 1, 4}, {6, 3, 5}};
  const CubeDart *square = cube_darts(2);
  REQUIRE(square);
  for (size_t s = 0; s < 8; s++) {
    assert_memory_equal(square[s].alpha, table_3[s], sizeof table_3[s]);
    assert_int_equal(square[s].facet_axis, s / 4);
    assert_int_equal(square[s].facet_up, s / 2 % 2);
  }
}

static const size_t longest_side[] = {0, 150, 9, 4, 2};

static void implicit_maps_equal_the_plain_path(void **state) {
  Random random = {1};
  for (int round = 0; round < 120; round++) {
    const int n = 1 + round % 4;
    Image *labels = random_image(&random, n, longest_side[n], 3, 0.5);
    Segmentation *segmentation = segmentation_new(labels, NULL, NULL);
    REQUIRE(segmentation);
    Map *grid = (Map *)grid_map_new(segmentation, image_map_count);
    Map *surfels = (Map *)surfel_map_new(segmentation, image_map_count);
    REQUIRE(grid && surfels);
    assert_valid_counts(grid);
    assert_valid_counts(surfels);
    assert_int_equal(plain_count(grid, n), labels->size + 1);

    Map *removed = plain_surfel_map(segmentation);
    assert_same_links(surfels, removed);
    map_release(grid);
    map_release(surfels);
    map_release(removed);
    segmentation_release(segmentation);
    image_free(labels);
  }
}

static void check_runs(Segmentation *segmentation, const uint32_t *regions, size_t voxels) {
  const Partition *partition = segmentation->partition;
  for (RegionId region = 1; region <= segmentation->count; region += 1 + region / 4) {
    Spans runs = {0};
    REQUIRE(region_runs(segmentation, region, &runs));
    size_t index = 0;
    for (size_t k = 0; k < runs.count; k++) {
      for (Site site = runs.items[k].first; site < runs.items[k].end; site++) {
        while (regions[index] != region) index++;
        assert_int_equal(site, plain_site(&partition->lattice, index++));
      }
    }
    while (index < voxels) assert_int_not_equal(regions[index++], region);
    VECTOR_FREE(&runs);
  }
}

static void check_areas(Segmentation *segmentation, const Image *labels, const uint32_t *regions) {
  double *areas = memory_zeroed(segmentation->count + (size_t)1, sizeof *areas);
  REQUIRE(areas);
  for (size_t index = 0; index < labels->size; index++) {
    size_t stride = 1;
    for (int axis = 0; axis < labels->dimension; stride *= labels->shape[axis++]) {
      const size_t along = index / stride % labels->shape[axis];
      const bool low = along == 0 || regions[index - stride] != regions[index];
      const bool high =
          along + 1 == labels->shape[axis] || regions[index + stride] != regions[index];
      areas[regions[index]] += (low + high) * (axis == 0 ? 1 : 2);
    }
  }
  for (RegionId region = 1; region <= segmentation->count; region++) {
    double area = 0;
    REQUIRE(region_area(segmentation, region, &area));
    assert_true(area == areas[region]);
  }
  memory_free(areas);
}

static void regions_equal_a_flood_fill(void **state) {
  static const size_t longest[] = {0, 300, 140, 70, 7};
  Random random = {2};
  for (int round = 0; round < 200; round++) {
    const int n = 1 + round % 4;
    Image *bytes = random_image(&random, n, longest[n], 2 + round % 5, 0.7);
    while (bytes->size > 6000) {
      image_free(bytes);
      bytes = random_image(&random, n, longest[n], 2 + round % 5, 0.7);
    }
    Image *labels = image_convert(bytes, (PixelType)(round / 4 % PIXEL_TYPE_COUNT));
    REQUIRE(labels);
    labels->geometry.spacing[0] = 2;
    slab_set_height(round % 7);
    Segmentation *segmentation = segmentation_new(labels, NULL, NULL);
    REQUIRE(segmentation);
    uint32_t count = 0;
    uint32_t *regions = plain_regions(labels, &count);
    assert_int_equal(segmentation->count, count);
    Image *ids = paint_ids(segmentation);
    Image *decoded = paint_labels(segmentation);
    REQUIRE(ids && decoded);
    for (size_t k = 0; k < labels->size; k++) assert_int_equal(image_get(ids, k), regions[k]);
    assert_true(image_equals(decoded, labels));
    check_runs(segmentation, regions, labels->size);
    check_areas(segmentation, labels, regions);
    Image *images[] = {bytes, labels, ids, decoded};
    for (size_t k = 0; k < 4; k++) image_free(images[k]);
    memory_free(regions);
    segmentation_release(segmentation);
  }
  slab_set_height(0);
}

static void validation_finds_each_kind_of_fault(void **state) {
  Image *voxel = image_new(3, (size_t[]){1, 1, 1}, PIXEL_UINT8);
  Segmentation *segmentation = segmentation_new(voxel, NULL, NULL);
  REQUIRE(segmentation);
  Map *map = plain_surfel_map(segmentation);
  const Dart beside = map_alpha(map, 3, 1);
  map->links[1 * map->stride + 3] = 1000;
  assert_false(map_validate(map));
  assert_error("alpha 3 takes dart 1 out of the map");
  map->links[1 * map->stride + 3] = 2;
  assert_false(map_validate(map));
  assert_error("alpha 3 is not an involution at dart 1");
  map_link(map, 3, 1, 1);
  map_link(map, 3, beside, beside);
  assert_false(map_validate(map));
  assert_error("do not commute at dart 1");
  map_release(map);
  segmentation_release(segmentation);
  image_free(voxel);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(darts_are_numbered_as_in_the_paper),
      cmocka_unit_test(implicit_maps_equal_the_plain_path),
      cmocka_unit_test(regions_equal_a_flood_fill),
      cmocka_unit_test(validation_finds_each_kind_of_fault),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
