#include "support/pyramids.h"

#include "base/parallel.h"
#include "gmap/explicit.h"
#include "gmap/kernel.h"
#include "maps/surfaces.h"
#include "partition/slab.h"

static void levels_are_valid_and_count_their_orbits(void **state) {
  for (uint64_t seed = 0; seed < 200; seed++) {
    Pyramid pyramid = random_pyramid(seed, 7);
    for (size_t l = 0; l < pyramid.levels.count; l++) {
      assert_valid_counts(&pyramid.levels.items[l]->map);
    }
    pyramid_free(&pyramid);
  }
}

static void levels_equal_the_plain_path(void **state) {
  for (uint64_t seed = 0; seed < 100; seed++) {
    Pyramid pyramid = random_pyramid(seed, 5);
    for (size_t l = 0; l < pyramid.levels.count; l += 3) {
      ImageMap *const *levels = &pyramid.levels.items[l];
      Map *plain = plain_surfel_map(levels[0]->segmentation);
      const bool solid = plain->dimension == 3;
      assert_same_topology(&levels[0]->map, plain, l == 0);
      if (solid) plain_remove_edges(plain);
      assert_same_topology(&levels[1]->map, plain, solid);
      plain_remove_vertices(plain);
      assert_same_topology(&levels[2]->map, plain, true);
      map_release(plain);
    }
    pyramid_free(&pyramid);
  }
}

static void nothing_needless_is_left(void **state) {
  for (uint64_t seed = 0; seed < 100; seed++) {
    Pyramid pyramid = random_pyramid(seed, 6);
    for (size_t l = 0; l < pyramid.levels.count; l++) {
      ImageMap *level = pyramid.levels.items[l];
      Map *map = &level->map;
      FOR_EACH_DART (dart, map) {
        const Dart beside = map_alpha(map, map->dimension, dart);
        assert_int_not_equal(image_map_region(level, dart), image_map_region(level, beside));
        if (l % 3 > 0 && map->dimension == 3) assert_false(plain_edge_is_needless(map, dart));
        if (l % 3 == 2) assert_false(plain_vertex_is_needless(map, dart));
      }
    }
    pyramid_free(&pyramid);
  }
}

// The cells whose darts have no link upward make a valid kernel, and it gives the next level.
static void each_level_is_a_kernel_applied_to_the_last(void **state) {
  for (uint64_t seed = 0; seed < 80; seed++) {
    Pyramid pyramid = random_pyramid(seed, 6);
    for (size_t l = 1; l < pyramid.levels.count; l++) {
      ImageMap *upper = pyramid.levels.items[l];
      ImageMap *lower = upper->below;
      const int i = l % 3 == 0 ? upper->map.dimension - 1 : (int)(l % 3 == 1);
      Kernel kernel;
      REQUIRE(kernel_init(&kernel, &lower->map, REMOVAL, i));
      Sweep cells = sweep_start(&lower->map, cell_involutions(&lower->map, i), false);
      while (sweep_next(&cells)) {
        const Dart up = image_map_link(lower, cells.least, upper);
        if (up == NO_DART) REQUIRE(kernel_add(&kernel, i, cells.least));
        if (up != NO_DART) assert_int_equal(image_map_link(upper, up, lower), cells.least);
      }
      REQUIRE(sweep_end(&cells));
      Map *applied = kernel_apply(&kernel);
      REQUIRE(applied);
      assert_int_equal(applied->size, upper->map.size);
      // The explicit map orders its darts anew, and a turned sphere has links of its own.
      if (l != 2 && upper->turned == lower->turned) assert_same_links(applied, &upper->map);
      map_release(applied);
      kernel_free(&kernel);
    }
    pyramid_free(&pyramid);
  }
}

static void the_explicit_map_links_as_the_connecting_walks_do(void **state) {
  for (uint64_t seed = 0; seed < 200; seed++) {
    Pyramid pyramid = random_pyramid(seed, 8);
    const ImageMap *explicit_map = pyramid.levels.items[2];
    const Map *below = &explicit_map->below->map;
    FOR_EACH_DART (dart, &explicit_map->map) {
      for (int i = 0; i <= below->dimension; i++) {
        Dart walked = map_alpha(below, i, image_map_origin(explicit_map, dart));
        while (i == 0 && image_map_link(explicit_map->below, walked, explicit_map) == NO_DART) {
          walked = map_alpha(below, 0, map_alpha(below, 1, walked));
        }
        assert_int_equal(image_map_origin(explicit_map, map_alpha(&explicit_map->map, i, dart)),
                         walked);
      }
    }
    pyramid_free(&pyramid);
  }
}

static void slabs_and_threads_change_nothing(void **state) {
  for (uint64_t seed = 0; seed < 60; seed++) {
    Pyramid whole = random_pyramid(seed, 12);
    slab_set_height(1 + seed % 3);
    parallel_set_threads(1 + (int)(seed % 5));
    Pyramid sliced = random_pyramid(seed, 12);
    slab_set_height(0);
    assert_same_links(&whole.levels.items[1]->map, &sliced.levels.items[1]->map);
    assert_same_links(&pyramid_top(&whole)->map, &pyramid_top(&sliced)->map);
    pyramid_free(&whole);
    pyramid_free(&sliced);
  }
}

static int64_t surface_euler(const Map *map, Dart dart) {
  Orbit surface = {0};
  REQUIRE(orbit_add(&surface, map, 7, dart));
  int64_t sum = 0;
  for (int i = 0; i < 3; i++) {
    Orbit seen = {0};
    for (size_t k = 0; k < surface.darts.count; k++) {
      if (!orbit_has(&seen, surface.darts.items[k])) sum += i == 1 ? -1 : 1;
      REQUIRE(orbit_add(&seen, map, 7 & ~(1U << i), surface.darts.items[k]));
    }
    orbit_free(&seen);
  }
  orbit_free(&surface);
  return sum;
}

// Whether the region cuts the site off from the outside, for paths that may cross edges.
static bool encloses(const Segmentation *segmentation, RegionId region, Site start) {
  const Lattice *lattice = &segmentation->partition->lattice;
  Orbit reached = {0};
  REQUIRE(orbit_add_dart(&reached, start));
  bool free = false;
  for (size_t next = 0; !free && next < reached.darts.count; next++) {
    for (int step = 0; step < (lattice->dimension == 3 ? 27 : 9); step++) {
      const int64_t offset[] = {step % 3 - 1, step / 3 % 3 - 1,
                                lattice->dimension == 3 ? step / 9 - 1 : 0};
      if (offset[0] != 0 && offset[1] != 0 && offset[2] != 0) continue;
      Site site = reached.darts.items[next];
      for (int axis = 0; axis < 3; axis++) site += (Site)offset[axis] * lattice->stride[axis];
      free |= segmentation_region(segmentation, site) == OUTSIDE;
      if (segmentation_region(segmentation, site) != region)
        REQUIRE(orbit_add_dart(&reached, site));
    }
  }
  orbit_free(&reached);
  return !free;
}

static void surfaces_give_the_inclusion_tree_and_the_genus(void **state) {
  size_t enclosed = 0;
  for (uint64_t seed = 0; seed < 150; seed++) {
    Pyramid pyramid = random_pyramid(seed, 9);
    ImageMap *level = pyramid.levels.items[seed % pyramid.levels.count];
    const Segmentation *segmentation = level->segmentation;
    const Surfaces *surfaces = image_map_surfaces(level);
    REQUIRE(surfaces);
    for (RegionId region = 1; region <= segmentation->count; region++) {
      const Site site = segmentation->partition->first_sites[segmentation->first_pieces[region]];
      RegionId innermost = OUTSIDE;
      for (RegionId other = 1; other < region; other++) {
        if (surfaces->starts[other + 1] - surfaces->starts[other] > 1 || other < 4) {
          if (encloses(segmentation, other, site)) innermost = other;
        }
      }
      assert_int_equal(surfaces->parents[region], innermost);
      enclosed += innermost != OUTSIDE;
      int64_t euler = 0;
      for (size_t k = surfaces->starts[region]; k < surfaces->starts[region + 1]; k++) {
        const Surface *surface = &surfaces->list[k];
        assert_int_equal(image_map_region(level, surface->dart), region);
        if (level->map.dimension == 3) euler += surface_euler(&level->map, surface->dart);
      }
      if (level->map.dimension == 3) assert_int_equal(image_map_euler(level)[region], euler);
    }
    pyramid_free(&pyramid);
  }
  assert_true(enclosed > 20);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(levels_are_valid_and_count_their_orbits),
      cmocka_unit_test(levels_equal_the_plain_path),
      cmocka_unit_test(nothing_needless_is_left),
      cmocka_unit_test(each_level_is_a_kernel_applied_to_the_last),
      cmocka_unit_test(the_explicit_map_links_as_the_connecting_walks_do),
      cmocka_unit_test(slabs_and_threads_change_nothing),
      cmocka_unit_test(surfaces_give_the_inclusion_tree_and_the_genus),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
