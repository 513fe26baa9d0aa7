#include "support/pyramids.h"

#include "gmap/cell.h"
#include "pyramid/retrieve.h"

// One step down, from the definition: cells are one where a removed (i-1)-cell joins them.
static void step_down(ImageMap *upper, int i, IndexList *cells) {
  Map *lower = &upper->below->map;
  Orbit merged = {0};
  for (size_t k = 0; k < cells->count; k++) {
    Orbit cell = {0};
    REQUIRE(orbit_add(&cell, &upper->map, cell_involutions(lower, i), cells->items[k]));
    for (size_t at = 0; at < cell.darts.count; at++) {
      REQUIRE(orbit_add(&merged, lower, cell_involutions(lower, i),
                        image_map_link(upper, cell.darts.items[at], upper->below)));
    }
    orbit_free(&cell);
  }
  for (size_t k = 0; i > 0 && k < merged.darts.count; k++) {
    const Dart dart = merged.darts.items[k];
    Dart linked = NO_DART;
    if (image_map_fate(upper, image_map_origin(upper->below, dart), &linked) != i - 1) continue;
    REQUIRE(orbit_add(&merged, lower, cell_involutions(lower, i), map_alpha(lower, i, dart)));
  }
  cells->count = 0;
  Orbit seen = {0};
  for (size_t k = 0; k < merged.darts.count; k++) {
    Dart least = merged.darts.items[k];
    if (orbit_has(&seen, least)) continue;
    REQUIRE(orbit_add(&seen, lower, cell_involutions(lower, i), least) &&
            cell_identify(lower, i, least, &least) && VECTOR_PUSH(cells, least));
  }
  index_list_sort_unique(cells);
  orbit_free(&merged);
  orbit_free(&seen);
}

static void assert_same_cells(IndexList *found, const IndexList *expected) {
  const size_t count = found->count;
  index_list_sort_unique(found);
  assert_int_equal(found->count, count);
  assert_int_equal(count, expected->count);
  assert_memory_equal(found->items, expected->items, count * sizeof(Dart));
}

// The generalized cell adds only cells that no dart of the upper level stands for.
static size_t check_generalized(ImageMap *upper, int i, Dart dart, ImageMap *lower, size_t merged) {
  IndexList cells = {0};
  const DescentStep step = image_step(upper, lower);
  REQUIRE(
      retrieve_generalized((Descent){&step, 1}, cell_involutions(&upper->map, i), dart, &cells));
  assert_true(cells.count >= merged);
  for (size_t k = merged; k < cells.count; k++) {
    Orbit cell = {0};
    REQUIRE(orbit_add(&cell, &lower->map, cell_involutions(&lower->map, i), cells.items[k]));
    for (size_t at = 0; at < cell.darts.count; at++) {
      assert_int_equal(image_map_link(lower, cell.darts.items[at], upper), NO_DART);
    }
    orbit_free(&cell);
  }
  const size_t removed = cells.count - merged;
  VECTOR_FREE(&cells);
  return removed;
}

static void parts_equal_a_descent_level_by_level(void **state) {
  size_t removed = 0;
  for (uint64_t seed = 0; seed < 60; seed++) {
    Pyramid pyramid = random_pyramid(seed, 5);
    ImageMap *upper = pyramid.levels.items[1 + seed % (pyramid.levels.count - 1)];
    for (int i = 0; i <= upper->map.dimension; i++) {
      Sweep sweep = sweep_start(&upper->map, cell_involutions(&upper->map, i), false);
      while (sweep_next(&sweep)) {
        IndexList expected = {0};
        REQUIRE(VECTOR_PUSH(&expected, sweep.least));
        for (ImageMap *level = upper; level->below != NULL; level = level->below) {
          step_down(level, i, &expected);
          IndexList found = {0};
          REQUIRE(retrieve_parts(upper, i, sweep.least, i, level->below, &found));
          assert_same_cells(&found, &expected);
          removed += check_generalized(upper, i, sweep.least, level->below, found.count);
          VECTOR_FREE(&found);
        }
        VECTOR_FREE(&expected);
      }
      REQUIRE(sweep_end(&sweep));
    }
    pyramid_free(&pyramid);
  }
  assert_true(removed > 1000);
}

static void faces_hold_exactly_the_boundary_surfels(void **state) {
  for (uint64_t seed = 0; seed < 100; seed++) {
    Pyramid pyramid = random_pyramid(seed, 6);
    ImageMap *ground = pyramid.levels.items[0];
    ImageMap *level = pyramid.levels.items[seed % pyramid.levels.count];
    const int n = level->map.dimension;
    IndexList found = {0};
    Sweep faces = sweep_start(&level->map, cell_involutions(&level->map, n - 1), false);
    const DescentStep step = image_step(level, ground);
    while (sweep_next(&faces))
      REQUIRE(retrieve_merged((Descent){&step, 1}, n - 1, faces.least, &found));
    REQUIRE(sweep_end(&faces));

    IndexList expected = {0};
    const Lattice *lattice = image_map_lattice(level);
    Sweep surfels = sweep_start(&ground->map, cell_involutions(&ground->map, n - 1), false);
    while (sweep_next(&surfels)) {
      const Element surfel = grid_surfel(lattice, surfels.least);
      if (segmentation_region(level->segmentation, surfel.site) !=
          segmentation_region(level->segmentation, surfel.site - lattice->stride[surfel.axis])) {
        REQUIRE(VECTOR_PUSH(&expected, surfels.least));
      }
    }
    REQUIRE(sweep_end(&surfels));
    assert_same_cells(&found, &expected);
    VECTOR_FREE(&found);
    VECTOR_FREE(&expected);
    pyramid_free(&pyramid);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(parts_equal_a_descent_level_by_level),
      cmocka_unit_test(faces_hold_exactly_the_boundary_surfels),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
