#include "support/plain.h"

#include "base/parallel.h"
#include "extract/junctions.h"
#include "gmap/cell.h"
#include "gmap/validate.h"
#include "image/operations.h"
#include "maps/contact_faces.h"
#include "maps/sides.h"
#include "maps/surfaces.h"
#include "maps/topological.h"
#include "partition/slab.h"
#include "partition/walls.h"
#include "reduction/implicit.h"
#include "regions/paint.h"

static Image *some_labels(uint64_t seed, int dimension, size_t longest_side) {
  Random random = {seed};
  const unsigned values = 2 + (unsigned)(seed % 7 == 0) + (unsigned)random_below(&random, 2);
  Image *labels =
      random_image(&random, dimension, longest_side, values, random_unit(&random) * 0.8);
  // Mostly one label makes tunnels, and faces with many loops.
  for (size_t k = 0; seed % 3 == 0 && k < labels->size; k++) {
    if (random_below(&random, 2) == 0) image_set(labels, k, 0);
  }
  return labels;
}

static ImageMap *encode(const Image *labels, int level, uint64_t seed) {
  ImageMap *map =
      topological_map_new(labels, level, (PartitionOptions){.has_outside = seed % 5 == 4});
  REQUIRE(map);
  return map;
}

static void check_map(ImageMap *image) {
  Map *map = &image->map;
  REQUIRE(map_validate(map));
  uint64_t darts = 0;
  FOR_EACH_DART (dart, map) {
    darts++;
    for (int i = 0; i < map->dimension; i++) {
      assert_int_equal(image_map_region(image, map_alpha(map, i, dart)),
                       image_map_region(image, dart));
    }
  }
  assert_int_equal(darts, map->size);
  for (int i = 0; i <= map->dimension + 1; i++) {
    uint64_t count = 0;
    REQUIRE(map_count(map, i, &count));
    assert_int_equal(count, plain_count(map, i));
  }
  uint64_t *half = NULL;
  REQUIRE(map_orient(map, &half) && half != NULL);
  memory_free(half);
}

static void every_level_is_valid_and_keeps_the_topology(void **state) {
  for (uint64_t seed = 0; seed < 150; seed++) {
    const int n = seed % 4 == 0 ? 2 : 3;
    Image *labels = some_labels(seed, n, n == 2 ? 14 : 6);
    ImageMap *first = encode(labels, 1, seed);
    Map *plain = plain_surfel_map(first->segmentation);
    uint64_t darts = UINT64_MAX;
    for (int level = 0; level <= topological_top_level(n); level++) {
      ImageMap *map = encode(labels, level, seed);
      check_map(map);
      assert_true(map->map.size <= darts);
      darts = map->map.size;
      if (level == 4) plain_remove_edges(plain);
      if (level == 3 && n == 2) plain_remove_vertices(plain);
      if (level > 0)
        assert_same_topology(&map->map, plain, level == 1 || level >= 2 * n - 2 + (n == 2));
      Image *decoded = paint_labels(map->segmentation);
      assert_true(decoded != NULL && image_equals(decoded, labels));
      image_free(decoded);
      image_map_release(map);
    }
    map_release(plain);
    image_map_release(first);
    image_free(labels);
  }
}

// A vertex is real, or the one on a closed edge or face, or one of the two on a sphere.
static void assert_minimal_vertex(Map *map, Dart vertex) {
  Orbit darts = {0};
  REQUIRE(orbit_add(&darts, map, cell_involutions(map, 0), vertex));
  IndexList real = {0};
  for (size_t k = 0; k < darts.darts.count; k++) {
    uint64_t degree = 0;
    REQUIRE(cell_local_degree(map, 1, darts.darts.items[k], &degree));
    if (degree > 2) REQUIRE(VECTOR_PUSH(&real, darts.darts.items[k]));
  }
  if (real.count == 0) {
    IndexList vertices = {0};
    REQUIRE(cell_incident(map, 2, vertex, 0, &vertices));
    assert_int_equal(vertices.count, darts.darts.count == 4 ? 2 : 1);
    VECTOR_FREE(&vertices);
  }
  // Two ends of edges with three faces always pass into each other.
  if (real.count == 12) assert_true(orbit_has(&darts, map_alpha(map, 0, real.items[0])));
  VECTOR_FREE(&real);
  orbit_free(&darts);
}

static void the_minimal_map_has_no_vertex_to_spare(void **state) {
  size_t fictive = 0;
  for (uint64_t seed = 0; seed < 300; seed++) {
    Image *labels = some_labels(seed, 3, 9);
    ImageMap *minimal = encode(labels, 5, seed);
    ImageMap *before = encode(labels, 4, seed);
    check_map(minimal);
    assert_same_topology(&minimal->map, &before->map, true);
    Sweep vertices = sweep_start(&minimal->map, cell_involutions(&minimal->map, 0), false);
    while (sweep_next(&vertices)) assert_minimal_vertex(&minimal->map, vertices.least);
    REQUIRE(sweep_end(&vertices));
    FOR_EACH_DART (dart, &minimal->map) {
      assert_false(plain_edge_is_needless(&minimal->map, dart));
      fictive += image_map_is_shifted(minimal, dart);
    }
    for (RegionId region = 0; region <= minimal->segmentation->count; region++) {
      int64_t betti[2][3];
      REQUIRE(region_betti(minimal, region, betti[0]) && region_betti(before, region, betti[1]));
      assert_memory_equal(betti[0], betti[1], sizeof betti[0]);
      assert_int_equal(minimal->surfaces->parents[region], before->surfaces->parents[region]);
    }
    const Contacts *contacts = image_map_contacts(before);
    REQUIRE(contacts);
    uint64_t faces = 0;
    for (size_t k = 0; k < contacts->list.count; k++) faces += contacts->list.items[k].faces;
    assert_int_equal(faces, plain_count(&minimal->map, 2));
    image_map_release(minimal);
    image_map_release(before);
    image_free(labels);
  }
  assert_true(fictive > 10000);
}

// Each axis of the result is an axis of the image, maybe mirrored, and maybe doubled.
static Image *transformed(const Image *image, Random *random) {
  const size_t n = (size_t)image->dimension;
  size_t axes[3] = {0, 1, 2};
  size_t shape[3] = {1, 1, 1};
  size_t scales[3] = {1, 1, 1};
  const uint64_t mirrored = random_next(random);
  for (size_t k = 0; k < n; k++) {
    const size_t other = k + random_below(random, n - k);
    const size_t axis = axes[other];
    axes[other] = axes[k];
    axes[k] = axis;
    scales[k] = k == 0 && mirrored % 5 == 0 ? 21 : 1 + random_below(random, 2);
    shape[k] = image->shape[axis] * scales[k];
  }
  Image *result = image_new(image->dimension, shape, PIXEL_UINT8);
  REQUIRE(result);
  for (size_t index = 0; index < result->size; index++) {
    size_t position[3] = {0};
    for (size_t k = 0, rest = index; k < n; rest /= shape[k++]) {
      position[axes[k]] =
          ((mirrored >> k & 1) != 0 ? shape[k] - 1 - rest % shape[k] : rest % shape[k]) / scales[k];
    }
    image_set(result, index, image_get(image, image_index(image, position)));
  }
  return result;
}

static void the_minimal_counts_depend_on_topology_alone(void **state) {
  Random random = {1};
  for (uint64_t seed = 0; seed < 400; seed++) {
    const int n = seed % 4 == 0 ? 2 : 3;
    Image *labels = some_labels(seed, n, 8);
    Image *other = transformed(labels, &random);
    ImageMap *a = encode(labels, topological_top_level(n), seed);
    ImageMap *b = encode(other, topological_top_level(n), seed);
    assert_int_equal(a->map.size, b->map.size);
    for (int i = 0; i <= n + 1; i++)
      assert_int_equal(plain_count(&a->map, i), plain_count(&b->map, i));
    image_map_release(a);
    image_map_release(b);
    image_free(labels);
    image_free(other);
  }
}

static void slabs_and_threads_change_nothing(void **state) {
  for (uint64_t seed = 0; seed < 200; seed++) {
    Image *labels = some_labels(seed, 3, 12);
    const int level = seed % 4 == 0 ? 3 : 5;
    ImageMap *whole = encode(labels, level, seed);
    slab_set_height(1 + seed % 3);
    parallel_set_threads(1 + (int)(seed % 5));
    ImageMap *sliced = encode(labels, level, seed);
    slab_set_height(0);
    assert_same_links(&whole->map, &sliced->map);
    FOR_EACH_DART (dart, &whole->map)
      assert_int_equal(image_map_origin(whole, dart), image_map_origin(sliced, dart));
    image_map_release(whole);
    image_map_release(sliced);
    image_free(labels);
  }
}

static void the_implicit_reduction_agrees_with_the_plain_path(void **state) {
  static const size_t longest_side[] = {0, 20, 9, 5, 3};
  for (uint64_t seed = 0; seed < 100; seed++) {
    const int n = 1 + (int)(seed % 4);
    Image *labels = some_labels(seed, n, longest_side[n]);
    const PartitionOptions options = {.has_outside = seed % 5 == 4};
    Segmentation *segmentation = segmentation_new(labels, NULL, &options);
    REQUIRE(segmentation);
    ImageMap *quick = (ImageMap *)implicit_map_new(segmentation);
    ImageMap *general = n == 4 ? NULL : (ImageMap *)implicit_map_by_merging(segmentation);
    REQUIRE(quick && (general || n == 4));
    Map *plain = plain_surfel_map(segmentation);
    const uint64_t surfel_darts = plain->size;
    if (n > 1) plain_join_walls(plain);
    check_map(quick);
    assert_same_topology(&quick->map, plain, true);
    assert_true(quick->map.size < surfel_darts || n == 1 || surfel_darts == 0);
    if (general != NULL) check_map(general);
    if (general != NULL) assert_same_topology(&general->map, plain, true);
    map_release(plain);
    image_map_release(quick);
    image_map_release(general);
    segmentation_release(segmentation);
    image_free(labels);
  }
}

static void a_map_past_the_dart_limit_is_refused_from_its_walls(void **state) {
  Lattice lattice;
  Block block;
  REQUIRE(lattice_init(&lattice, 3, (size_t[]){450, 450, 450}) &&
          block_start(&block, &lattice, 0, 450));
  assert_true(junctions_admit(&block, 0));
  walls_everywhere(&block.walls, &lattice);
  assert_false(junctions_admit(&block, planes_count(&block.walls, &lattice)));
  assert_error("an explicit map holds at most 4294967294");
  block_free(&block);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_level_is_valid_and_keeps_the_topology),
      cmocka_unit_test(the_minimal_map_has_no_vertex_to_spare),
      cmocka_unit_test(the_minimal_counts_depend_on_topology_alone),
      cmocka_unit_test(slabs_and_threads_change_nothing),
      cmocka_unit_test(the_implicit_reduction_agrees_with_the_plain_path),
      cmocka_unit_test(a_map_past_the_dart_limit_is_refused_from_its_walls),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
