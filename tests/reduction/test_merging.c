// The reduction of the grid in any dimension, against the paper's rule applied to the surfel map.
#include "support/plain.h"

#include "gmap/cell.h"
#include "gmap/explicit.h"
#include "gmap/homology.h"
#include "maps/cell_counts.h"
#include "reduction/implicit.h"

// The paper's rule, as in stdlib/maps/reduction.lua: each i-cell goes on which beta i+1 and beta
// i+2 commute. This gives the darts of the surfel map that stay.
static IndexList darts_of_the_rule(const Map *surfels) {
  IndexList darts = {0};
  FOR_EACH_DART (dart, surfels) REQUIRE(VECTOR_PUSH(&darts, dart));
  Map *map = map_copy(surfels);
  REQUIRE(map);
  for (int i = map->dimension - 2; i >= 0; i--) {
    uint64_t *removed = bits_new(map->limit);
    REQUIRE(removed);
    Sweep cells = sweep_start(map, cell_involutions(map, i), true);
    while (sweep_next(&cells)) {
      if (!darts_commute(map, i + 1, i + 2, &cells.darts)) continue;
      for (size_t k = 0; k < cells.darts.count; k++) bits_set(removed, cells.darts.items[k]);
    }
    REQUIRE(sweep_end(&cells));
    FOR_EACH_DART (dart, map) {
      if (bits_get(removed, dart)) continue;
      Dart image = map_alpha(map, i, dart);
      while (bits_get(removed, image)) image = map_alpha(map, i, map_alpha(map, i + 1, image));
      map_link(map, i, dart, image);
    }
    explicit_delete_all(map, removed);
    memory_free(removed);
  }
  REQUIRE(darts.items);
  darts.count = 0;
  FOR_EACH_DART (dart, map) darts.items[darts.count++] = darts.items[dart - 1];
  map_release(map);
  return darts;
}

// The homology of the regions' boundaries, which are the map without its last involution. It fails
// unless every cell below the dimension is a ball.
static void boundary_homology(const Map *map, Homology *homology) {
  Map *boundaries = map_copy(map);
  REQUIRE(boundaries);
  boundaries->dimension--;
  REQUIRE(map_homology(boundaries, homology));
  boundaries->dimension++;
  map_release(boundaries);
}

// Returns the ratio of its darts to those that the rule leaves.
static double check_reduction(Image *labels) {
  Segmentation *segmentation = segmentation_new(labels, NULL, &(PartitionOptions){0});
  REQUIRE(segmentation);
  ImageMap *surfels = (ImageMap *)surfel_map_new(segmentation, image_map_count);
  ImageMap *reduced = (ImageMap *)implicit_map_by_merging(segmentation);
  REQUIRE(surfels && reduced);
  Map *plain = map_copy(&surfels->map);
  REQUIRE(plain);
  assert_valid_counts(&reduced->map);
  assert_same_topology(&reduced->map, plain, false);
  Homology before = {0};
  Homology after = {0};
  boundary_homology(plain, &before);
  boundary_homology(&reduced->map, &after);
  for (int i = 0; i < plain->dimension; i++) {
    assert_int_equal(after.groups[i].rank, before.groups[i].rank);
    assert_int_equal(after.groups[i].torsion.count, before.groups[i].torsion.count);
  }
  IndexList rule = darts_of_the_rule(&surfels->map);
  for (size_t k = 0; k < rule.count; k++) assert_true(map_has(&reduced->map, rule.items[k]));
  const double ratio = (double)reduced->map.size / (double)(rule.count + 1);
  VECTOR_FREE(&rule);
  homology_free(&before);
  homology_free(&after);
  map_release(plain);
  image_map_release(surfels);
  image_map_release(reduced);
  segmentation_release(segmentation);
  image_free(labels);
  return ratio;
}

static void noise_keeps_its_topology_and_the_darts_of_the_rule(void **state) {
  static const size_t longest_side[] = {0, 0, 9, 6, 4, 2};
  for (uint64_t seed = 0; seed < 48; seed++) {
    Random random = {seed};
    const int n = seed % 8 < 2 ? 2 + (int)(seed % 2) : seed % 8 == 7 ? 5 : 4;
    check_reduction(random_image(&random, n, longest_side[n], 2 + (unsigned)(seed % 3),
                                 random_unit(&random) * 0.8));
  }
}

static void voronoi_cells_need_few_fictive_cells(void **state) {
  enum { SIDE = 6, CELLS = 8 };
  for (uint64_t seed = 0; seed < 4; seed++) {
    Random random = {seed};
    double centres[CELLS][4];
    for (size_t k = 0; k < (size_t)4 * CELLS; k++)
      centres[k / 4][k % 4] = random_unit(&random) * SIDE;
    Image *labels = image_new(4, (size_t[]){SIDE, SIDE, SIDE, SIDE}, PIXEL_UINT8);
    REQUIRE(labels);
    for (size_t index = 0; index < labels->size; index++) {
      double least = 1e9;
      for (size_t cell = 0; cell < CELLS; cell++) {
        double distance = 0;
        for (size_t axis = 0, rest = index; axis < 4; axis++, rest /= SIDE) {
          const double step = (double)(rest % SIDE) - centres[cell][axis];
          distance += step * step;
        }
        if (distance < least) image_set(labels, index, (PixelValue)cell);
        least = distance < least ? distance : least;
      }
    }
    assert_true(check_reduction(labels) < 1.3);
  }
}

// A trefoil in an image of one time step, and so knotted in the boundary of the image.
static void a_knot_keeps_its_topology(void **state) {
  // A grid diagram: column k joins the rows k and k + 2, and passes over the rows that it crosses.
  Image *labels = image_new(4, (size_t[]){11, 11, 5, 1}, PIXEL_UINT8);
  REQUIRE(labels);
  for (size_t index = 0; index < labels->size; index++) image_set(labels, index, 0);
  for (size_t k = 0; k < 5; k++) {
    const size_t own = 2 * k + 1;
    const size_t row = 2 * ((k + 2) % 5) + 1;
    const size_t column = 2 * ((k + 3) % 5) + 1;
    for (size_t at = 1; at < 10; at++) {
      if ((at >= own) != (at > row) || at == own || at == row)
        image_set(labels, image_index(labels, (size_t[]){own, at, 3, 0}), 1);
      if ((at >= own) != (at > column) || at == own || at == column)
        image_set(labels, image_index(labels, (size_t[]){at, own, 1, 0}), 1);
    }
    image_set(labels, image_index(labels, (size_t[]){own, own, 2, 0}), 1);
    image_set(labels, image_index(labels, (size_t[]){own, row, 2, 0}), 1);
  }
  check_reduction(labels);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(noise_keeps_its_topology_and_the_darts_of_the_rule),
      cmocka_unit_test(voronoi_cells_need_few_fictive_cells),
      cmocka_unit_test(a_knot_keeps_its_topology),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
