#include "support/plain.h"

#include "base/parallel.h"
#include "gmap/boundary.h"
#include "gmap/cell.h"
#include "gmap/explicit.h"
#include "gmap/insert.h"
#include "gmap/kernel.h"
#include "gmap/sew.h"
#include "gmap/shapes.h"
#include "gmap/validate.h"

static Dart random_dart(Random *random, const Map *map) {
  const Dart dart = map_next(map, random_below(random, map->limit));
  return dart != NO_DART ? dart : map_next(map, NO_DART);
}

static Dart wander(Random *random, const Map *map, Dart dart, int highest, int steps) {
  while (steps-- > 0) dart = map_alpha(map, (int)random_below(random, (uint64_t)highest + 1), dart);
  return dart;
}

// A walk along edges of a volume, cut where it first comes back to a vertex.
static bool plan_random_face(Random *random, Edit *edit, Dart dart) {
  const Map *map = edit->map;
  IndexList path = {0};
  Orbit start = {0};
  REQUIRE(orbit_add(&start, map, 6, dart));
  do {
    REQUIRE(VECTOR_PUSH(&path, dart));
    dart = map_alpha(map, 1, map_alpha(map, 0, dart));
    if (random_below(random, 3) == 0) dart = map_alpha(map, 1, map_alpha(map, 2, dart));
  } while (!orbit_has(&start, dart) && path.count < 8);
  const bool planned = plan_face_insertion(edit, &path);
  VECTOR_FREE(&path);
  orbit_free(&start);
  return planned;
}

enum { SHAPE, SEW, SEW_AGAIN, UNSEW, REMOVE, CONTRACT, CLOSE, VERTEX, EDGE, DANGLING, FACE, KINDS };

static bool plan_random(Random *random, Edit *edit, int kind, int *inserted) {
  const Map *map = edit->map;
  const int n = map->dimension;
  const int i = (int)random_below(random, (uint64_t)n + 1);
  const Dart dart = random_dart(random, map);
  const Dart other =
      random_below(random, 2) ? random_dart(random, map) : wander(random, map, dart, n > 0, 5);
  *inserted = kind == VERTEX ? 0 : 1 + (kind == FACE);
  switch (kind) {
  case SHAPE:
    return i == 1 ? plan_polygon(edit, 1 + dart % 5) : plan_simplex(edit, i < 3 ? i + 1 : 3);
  case SEW:
  case SEW_AGAIN: return plan_sew(edit, i, dart, other);
  case UNSEW: return plan_unsew(edit, i, dart);
  case REMOVE: return plan_reduction(edit, REMOVAL, i, dart);
  case CONTRACT: return plan_reduction(edit, CONTRACTION, i, dart);
  case CLOSE: return plan_closure(edit, i, dart);
  case VERTEX: *inserted = i > 1 ? -1 : 0; return plan_vertex_insertion(edit, i, dart);
  case EDGE: return plan_edge_insertion(edit, dart, other);
  case DANGLING: return plan_edge_insertion(edit, dart, NO_DART);
  default: return n >= 3 && plan_random_face(random, edit, dart);
  }
}

// A vertex in a higher cell goes with the cells round it, the highest first.
static void undo_insertion(Map *map, const Edit *edit, int dimension) {
  if (dimension >= 0) {
    REQUIRE(map_reduce(map, REMOVAL, dimension, edit->result));
    return;
  }
  for (size_t k = 0; k < edit->added.count; k += 2) {
    if (map_has(map, edit->added.items[k]))
      REQUIRE(map_reduce(map, REMOVAL, 1, edit->added.items[k]));
  }
}

// On two copies, a cell goes with a plan and without one. Both list its darts in the same order.
static void check_reduction_without_plan(Random *random, const Map *map) {
  if (map->size == 0) return;
  Edit edit = {.map = map_copy(map)};
  Map *direct = map_copy(map);
  REQUIRE(edit.map && direct);
  const Reducing how = random_below(random, 2) ? REMOVAL : CONTRACTION;
  const int i = (int)random_below(random, (uint64_t)map->dimension + 1);
  const Dart dart = random_dart(random, direct);
  const bool possible = plan_reduction(&edit, how, i, dart) && edit_apply(&edit);
  assert_int_equal(map_reduce_cell(direct, how, i, dart), possible);
  assert_int_equal(direct->size, edit.map->size);
  // The links of deleted darts hold the order in which their numbers are used again.
  for (Dart at = 1; at < direct->limit; at++) {
    const size_t count = map_has(direct, at) ? (size_t)map->dimension + 1 : 2;
    assert_memory_equal(direct->links + at * direct->stride, edit.map->links + at * direct->stride,
                        count * sizeof *direct->links);
  }
  map_release(direct);
  map_release(edit.map);
  edit_free(&edit);
}

// Changes one link, and compares the verdict on the map with those on its darts.
static void check_verdict_on_changed_link(Random *random, Map *map) {
  if (map->size == 0) return;
  uint32_t *link = map->links + random_dart(random, map) * map->stride +
                   random_below(random, (uint64_t)map->dimension + 1);
  const uint32_t old = *link;
  *link = 1 + (uint32_t)random_below(random, map->limit);
  bool valid = true;
  FOR_EACH_DART (dart, map) valid = valid && dart_validate(map, dart);
  assert_int_equal(map_validate(map), valid);
  *link = old;
}

static void random_edits_keep_the_map_valid_and_undo(void **state) {
  size_t made[KINDS] = {0};
  for (uint64_t seed = 0; seed < 60; seed++) {
    Random random = {seed};
    Map *map = explicit_new((int)(seed % 6));
    REQUIRE(map);
    for (int step = 0; step < 500; step++) {
      int kind = (int)random_below(&random, KINDS);
      if (map->size > 300 && (kind == SHAPE || kind >= CLOSE)) kind = REMOVE;
      Edit edit = {.map = map};
      int inserted = 0;
      if (map->size == 0 ? plan_cube(&edit, map->dimension < 3 ? map->dimension : 3)
                         : plan_random(&random, &edit, kind, &inserted)) {
        const bool undoes = map->size > 0 && kind >= VERTEX && inserted >= 0 && step % 2 == 0;
        Map *before = undoes ? map_copy(map) : NULL;
        REQUIRE(edit_apply(&edit) && map_validate(map));
        made[kind]++;
        Random aside = {seed * 500 + (uint64_t)step};
        check_reduction_without_plan(&aside, map);
        check_verdict_on_changed_link(&aside, map);
        uint64_t count = 0;
        REQUIRE(map_count(map, step % (map->dimension + 2), &count));
        assert_int_equal(count, plain_count(map, step % (map->dimension + 2)));
        if (undoes) {
          undo_insertion(map, &edit, inserted);
          assert_same_links(map, before);
        }
        map_release(before);
      }
      edit_free(&edit);
    }
    map_release(map);
  }
  for (int kind = 0; kind < KINDS; kind++) assert_true(made[kind] > 200);
}

static Map *shape(int dimension, bool (*plan)(Edit *edit, int k), int k) {
  Edit edit = {.map = explicit_new(dimension)};
  REQUIRE(edit.map && plan(&edit, k) && edit_apply(&edit) && map_validate(edit.map));
  edit_free(&edit);
  return edit.map;
}

static void a_vertex_in_a_face_is_undone_by_removing_its_edges(void **state) {
  for (int n = 2; n <= 4; n++) {
    Map *before = shape(n, plan_cube, n);
    Edit edit = {.map = map_copy(before)};
    REQUIRE(edit.map && plan_vertex_insertion(&edit, 2, 1) && edit_apply(&edit));
    assert_int_equal(plain_count(edit.map, 2), plain_count(before, 2) + 3);
    undo_insertion(edit.map, &edit, -1);
    assert_same_links(edit.map, before);
    edit_free(&edit);
    map_release(edit.map);
    map_release(before);
  }
}

// Polygons are sewn to near and far ones, so that orbits cross the blocks and shares of the count.
static void cells_of_a_large_map_are_counted(void **state) {
  enum { SQUARES = 30000 };
  Random random = {1};
  Edit edit = {.map = explicit_new(2)};
  REQUIRE(edit.map);
  for (int k = 0; k < SQUARES; k++, edit_clear(&edit))
    REQUIRE(plan_polygon(&edit, 4) && edit_apply(&edit));
  Map *map = edit.map;
  for (int k = 0; k < 3 * SQUARES; k++, edit_clear(&edit)) {
    const Dart dart = random_dart(&random, map);
    const Dart other = dart + random_below(&random, k % 5000 == 0 ? map->limit : 20000);
    if (k % 50 == 0) {
      REQUIRE(map_reduce_cell(map, REMOVAL, 2, dart));
    } else if (map_has(map, other) && plan_sew(&edit, 2, dart, other)) {
      REQUIRE(edit_apply(&edit));
    }
  }
  const int threads = parallel_threads();
  for (int count = 1; count <= 3; count++) {
    parallel_set_threads(count);
    map_changed(map, 0);
    for (int i = 0; i <= 3; i++) {
      uint64_t cells = 0;
      REQUIRE(map_count(map, i, &cells));
      assert_int_equal(cells, plain_count(map, i));
    }
  }
  parallel_set_threads(threads);
  edit_free(&edit);
  map_release(map);
}

static uint64_t choose(int n, int k) {
  return k == 0 ? 1 : choose(n - 1, k - 1) * (uint64_t)n / (uint64_t)k;
}

static void cubes_and_simplices_have_their_cells(void **state) {
  for (int n = 0; n <= 5; n++) {
    Map *cube = shape(n, plan_cube, n);
    Map *simplex = shape(n, plan_simplex, n);
    for (int i = 0; i <= n; i++) {
      assert_int_equal(plain_count(cube, i), choose(n, i) << (n - i));
      assert_int_equal(plain_count(simplex, i), choose(n + 1, i + 1));
    }
    map_release(cube);
    map_release(simplex);
  }
}

static void a_kernel_equals_its_cells_taken_one_at_a_time(void **state) {
  size_t taken = 0;
  for (uint64_t seed = 0; seed < 200; seed++) {
    Random random = {seed};
    Image *labels = random_image(&random, 2 + (int)(seed % 2), 4, 3, 0.5);
    Segmentation *segmentation = segmentation_new(labels, NULL, NULL);
    REQUIRE(segmentation);
    Map *map = plain_surfel_map(segmentation);
    const Reducing how = seed % 4 < 2 ? REMOVAL : CONTRACTION;
    if (how == CONTRACTION) explicit_dualize(map);
    const int i = (int)random_below(&random, (uint64_t)map->dimension) + (how == CONTRACTION);
    Kernel kernel;
    Kernel all;
    REQUIRE(kernel_init(&kernel, map, how, i) && kernel_init(&all, map, how, i) &&
            kernel_add_all(&all));
    Sweep cells = sweep_start(map, cell_involutions(map, i), true);
    while (sweep_next(&cells)) {
      uint64_t degree = 0;
      REQUIRE(cell_incidences(map, i, cells.least, i + how, &degree));
      Edit edit = {.map = map};
      const bool sound = degree == 2 && plan_reduction(&edit, how, i, cells.least);
      edit_free(&edit);
      assert_int_equal(bits_get(all.leasts, cells.least), sound);
      if (!sound || random_below(&random, 3) == 0) continue;
      REQUIRE(kernel_add(&kernel, i, cells.least));
    }
    REQUIRE(sweep_end(&cells));
    Map *applied = kernel_apply(&kernel);
    REQUIRE(applied && map_validate(applied));
    IndexList chosen = {0};
    REQUIRE(kernel_cells(&kernel, &chosen));
    if (seed % 5 == 0) REQUIRE(kernel_apply_in_place(&kernel));
    for (size_t k = 0; seed % 5 != 0 && k < chosen.count; k++, taken++) {
      REQUIRE(map_reduce(map, how, i, chosen.items[k]));
    }
    VECTOR_FREE(&chosen);
    kernel_free(&all);
    assert_same_links(map, applied);
    kernel_free(&kernel);
    map_release(map);
    map_release(applied);
    segmentation_release(segmentation);
    image_free(labels);
  }
  assert_true(taken > 2000);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_edits_keep_the_map_valid_and_undo),
      cmocka_unit_test(a_vertex_in_a_face_is_undone_by_removing_its_edges),
      cmocka_unit_test(cells_of_a_large_map_are_counted),
      cmocka_unit_test(cubes_and_simplices_have_their_cells),
      cmocka_unit_test(a_kernel_equals_its_cells_taken_one_at_a_time),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
