#include "support/support.h"

#include "base/task.h"
#include "base/union_find.h"
#include "gmap/explicit.h"
#include "gmap/homology.h"
#include "gmap/isomorphism.h"
#include "gmap/orbit.h"
#include "gmap/single_cell.h"
#include "gmap/surface.h"
#include "gmap/validate.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_DARTS = 256 };

static Map *free_darts(int dimension, size_t count) {
  Map *map = explicit_new(dimension);
  REQUIRE(map != NULL && count < MOST_DARTS && explicit_reserve(map, count));
  for (size_t k = 0; k < count; k++) explicit_add(map);
  return map;
}

// Extends `image` from a -> b along the involutions up to `last`; false on a contradiction.
static bool extend(const Map *from, const Map *to, int last, Dart a, Dart b, Dart *image) {
  if (image[a] != NO_DART) return image[a] == b;
  image[a] = b;
  for (int i = 0; i <= last; i++) {
    if (!extend(from, to, last, map_alpha(from, i, a), map_alpha(to, i, b), image)) return false;
  }
  return true;
}

// The involutions above i must still be free. It may fold a facet on itself if `folds`.
static void sew_at_random(Random *random, Map *map, int i, size_t tries, bool folds) {
  for (; tries > 0 && map->size > 0; tries--) {
    const Dart a = 1 + random_below(random, map->size);
    const Dart b = 1 + random_below(random, map->size);
    Dart image[MOST_DARTS] = {0};
    if (map_alpha(map, i, a) != a || map_alpha(map, i, b) != b) continue;
    if (!extend(map, map, i - 2, a, b, image) || (!folds && image[b] != NO_DART)) continue;
    if (!extend(map, map, i - 2, b, a, image)) continue;
    FOR_EACH_DART (dart, map) {
      if (image[dart] != NO_DART) map_link(map, i, dart, image[dart]);
    }
  }
}

// Sews free darts at random, which can give any G-map.
static Map *wild_map(Random *random, int dimension, size_t most_darts) {
  Map *map = free_darts(dimension, 1 + random_below(random, most_darts));
  const bool folds = random_below(random, 3) == 0;
  for (int i = 0; i <= dimension; i++) {
    sew_at_random(random, map, i, random_below(random, 6) == 0 ? map->size : 400, folds);
  }
  REQUIRE(map_validate(map));
  return map;
}

// Balls, each a polygon doubled again and again, glued along their facets.
static Map *glued_balls(Random *random, int dimension) {
  const size_t polygon = 2 * (1 + random_below(random, dimension < 5 ? 6 : 3));
  const size_t sheets = (size_t)1 << (dimension - 2);
  Map *map = free_darts(dimension, polygon * sheets * (1 + random_below(random, 7 - dimension)));
  for (size_t k = 0; k < map->size; k++) {
    const size_t sheet = k / polygon;
    if (k % 2 == 1) {
      map_link(map, 0, k, k + 1);
      map_link(map, 1, k + 1, sheet * polygon + (k + 1) % polygon + 1);
    }
    for (int i = 2; i < dimension; i++) {
      map_link(map, i, k + 1, (sheet ^ 1U << (i - 2)) * polygon + k % polygon + 1);
    }
  }
  sew_at_random(random, map, dimension, random_below(random, 60), false);
  REQUIRE(map_validate(map));
  return map;
}

typedef struct Dense {
  size_t rows, columns;
  int64_t *entries;
} Dense;

static int64_t *at(const Dense *matrix, size_t row, size_t column) {
  return &matrix->entries[row * matrix->columns + column];
}

// The first entry of least size that `divisor`, unless it is zero, does not divide.
static bool least_entry(const Dense *matrix, int64_t divisor, size_t *row, size_t *column) {
  int64_t least = INT64_MAX;
  for (size_t k = 0; k < matrix->rows * matrix->columns && least > 1; k++) {
    const int64_t size = llabs(matrix->entries[k]);
    if (size == 0 || size >= least || (divisor != 0 && size % divisor == 0)) continue;
    least = size;
    *row = k / matrix->columns;
    *column = k % matrix->columns;
  }
  return least != INT64_MAX;
}

static void add_row(Dense *matrix, size_t target, int64_t factor, size_t from) {
  for (size_t c = 0; factor != 0 && c < matrix->columns; c++) {
    REQUIRE(add_product(at(matrix, target, c), factor, *at(matrix, from, c)));
  }
}

// The textbook algorithm: a pivot is done once it is alone and divides all that is left.
static uint64_t dense_smith(Dense *matrix, IndexList *factors) {
  uint64_t rank = 0;
  for (size_t row = 0, column = 0; least_entry(matrix, 0, &row, &column);) {
    const int64_t pivot = *at(matrix, row, column);
    bool alone = true;
    for (size_t r = 0; r < matrix->rows; r++) {
      if (r != row) add_row(matrix, r, -*at(matrix, r, column) / pivot, row);
      alone = alone && (r == row || *at(matrix, r, column) == 0);
    }
    size_t other = 0;
    size_t unused = 0;
    if (alone && llabs(pivot) > 1 && least_entry(matrix, pivot, &other, &unused)) {
      if (*at(matrix, row, unused) % pivot == 0) add_row(matrix, row, 1, other);
    }
    const bool column_clear = alone;
    for (size_t c = 0; column_clear && c < matrix->columns; c++) {
      if (c != column) *at(matrix, row, c) %= pivot;
      alone = alone && (c == column || *at(matrix, row, c) == 0);
    }
    if (!alone) continue;
    *at(matrix, row, column) = 0;
    rank++;
    if (llabs(pivot) > 1) REQUIRE(VECTOR_PUSH(factors, (uint64_t)llabs(pivot)));
  }
  memory_free(matrix->entries);
  return rank;
}

// Numbers the orbits from 0 in an array indexed by dart.
static uint32_t *number_orbits(const Map *map, Involutions involutions, uint32_t *count) {
  uint32_t *numbers = memory_zeroed(map->limit, sizeof *numbers);
  REQUIRE(numbers != NULL);
  Sweep sweep = sweep_start(map, involutions, true);
  for (*count = 0; sweep_next(&sweep); ++*count) {
    for (size_t k = 0; k < sweep.darts.count; k++) numbers[sweep.darts.items[k]] = *count;
  }
  REQUIRE(sweep_end(&sweep));
  return numbers;
}

// A simplex is a set of dimensions, with an orbit of the other involutions.
static Homology subdivision_homology(const Map *map) {
  const Involutions all = involutions_between(0, map->dimension);
  uint32_t *orbits[64] = {NULL};
  size_t offsets[64] = {0};
  size_t counts[8] = {0}; // by the number of vertices
  for (Involutions set = 1; set <= all; set++) {
    uint32_t count = 0;
    orbits[set] = number_orbits(map, all & ~set, &count);
    offsets[set] = counts[__builtin_popcount(set)];
    counts[__builtin_popcount(set)] += count;
  }
  Homology homology = {.groups = {{.rank = counts[1]}}};
  for (int k = 1; k <= map->dimension; k++) {
    Dense matrix = {counts[k], counts[k + 1], memory_zeroed(counts[k] * counts[k + 1], 8)};
    REQUIRE(matrix.entries != NULL);
    for (Involutions set = 1; set <= all; set++) {
      for (int i = 0, sign = 1; __builtin_popcount(set) == k + 1 && i <= map->dimension; i++) {
        const Involutions facet = set & ~(1U << i);
        if (facet == set) continue;
        REQUIRE(orbits[set] != NULL && orbits[facet] != NULL);
        FOR_EACH_DART (dart, map) {
          *at(&matrix, offsets[facet] + orbits[facet][dart], offsets[set] + orbits[set][dart]) =
              sign;
        }
        sign = -sign;
      }
    }
    const uint64_t rank = dense_smith(&matrix, &homology.groups[k - 1].torsion);
    homology.groups[k - 1].rank -= rank;
    homology.groups[k].rank = counts[k + 1] - rank;
  }
  for (Involutions set = 1; set <= all; set++) memory_free(orbits[set]);
  return homology;
}

static void assert_same_list(const IndexList *a, const IndexList *b) {
  REQUIRE(a->count == b->count);
  for (size_t k = 0; k < a->count; k++) assert_int_equal(a->items[k], b->items[k]);
}

static void smith_form_equals_the_dense_one(void **state) {
  (void)state;
  Random random = {1};
  size_t with_two_factors = 0;
  for (int round = 0; round < 3000; round++) {
    Dense dense = {1 + random_below(&random, 5), 1 + random_below(&random, 5),
                   memory_zeroed(25, 8)};
    REQUIRE(dense.entries != NULL);
    Chain columns[5] = {{0}};
    for (uint32_t k = 0; k < dense.rows * dense.columns; k++) {
      const int64_t value = ((int64_t)random_below(&random, 9) - 4) * (1 + round % 3);
      if (value == 0 || random_below(&random, 2) == 0) continue;
      dense.entries[k] = value;
      REQUIRE(VECTOR_PUSH(&columns[k % dense.columns], (Term){k / dense.columns, value}));
    }
    IndexList factors[2] = {{0}};
    uint64_t rank = 0;
    REQUIRE(smith_form(columns, dense.columns, dense.rows, &rank, &factors[0]));
    assert_int_equal(rank, dense_smith(&dense, &factors[1]));
    assert_same_list(&factors[0], &factors[1]);
    with_two_factors += factors[0].count > 1;
    for (int k = 0; k < 5; k++) VECTOR_FREE(&columns[k]);
    for (int k = 0; k < 2; k++) VECTOR_FREE(&factors[k]);
  }
  assert_true(with_two_factors > 500);
}

static void overflow_is_an_error(void **state) {
  (void)state;
  const int64_t large = INT64_C(1) << 40;
  // The first overflows in a column operation, and the second in a least common multiple.
  const int64_t matrices[2][4] = {{1, large, large, 1}, {large, 0, 0, large + 1}};
  for (int m = 0; m < 2; m++) {
    Chain columns[2] = {{0}};
    for (uint32_t k = 0; k < 4; k++) {
      if (matrices[m][k] != 0) REQUIRE(VECTOR_PUSH(&columns[k % 2], (Term){k / 2, matrices[m][k]}));
    }
    IndexList factors = {0};
    uint64_t rank = 0;
    assert_false(smith_form(columns, 2, 2, &rank, &factors));
    assert_error("more than 64 bits");
    for (int k = 0; k < 2; k++) VECTOR_FREE(&columns[k]);
    VECTOR_FREE(&factors);
  }
}

static void homology_is_that_of_the_subdivision(void **state) {
  (void)state;
  Random random = {2};
  const size_t before = memory_in_use();
  for (int n = 0; n <= 5; n++) {
    size_t answered = 0;
    size_t twisted = 0;
    for (int round = 0; round < 600; round++) {
      Map *map = n >= 2 && round % 2 == 0 ? glued_balls(&random, n) : wild_map(&random, n, 40);
      Homology homology = {0};
      if (map_homology(map, &homology)) {
        Homology plain = subdivision_homology(map);
        for (int i = 0; i <= n; i++) {
          assert_int_equal(homology.groups[i].rank, plain.groups[i].rank);
          assert_same_list(&homology.groups[i].torsion, &plain.groups[i].torsion);
          twisted += plain.groups[i].torsion.count;
        }
        answered++;
        homology_free(&plain);
      }
      homology_free(&homology);
      map_release(map);
    }
    assert_true(answered > 80 && (n < 2 || twisted > 40));
  }
  assert_int_equal(memory_in_use(), before);
}

// Free sides that share a corner lie on one boundary.
static uint64_t plain_boundaries(const Map *map) {
  uint32_t sets[3 * MOST_DARTS];
  sets_reset(sets, 0, 3 * (size_t)MOST_DARTS);
  FOR_EACH_DART (dart, map) {
    for (int i = 0; i < 3; i++) {
      const Dart image = map_alpha(map, i, dart);
      const Dart ends[2] = {(i + 1) % 3, (i + 2) % 3};
      for (int k = 0; k < 2; k++) sets_unite(sets, 3 * dart + ends[k], 3 * image + ends[k]);
      if (image == dart) sets_unite(sets, 3 * dart + ends[0], 3 * dart + ends[1]);
    }
  }
  IndexList roots = {0};
  FOR_EACH_DART (dart, map) {
    for (int i = 0; i < 3; i++) {
      if (map_alpha(map, i, dart) != dart) continue;
      REQUIRE(VECTOR_PUSH(&roots, sets_find(sets, 3 * dart + (i + 1) % 3)));
    }
  }
  index_list_sort_unique(&roots);
  const uint64_t count = roots.count;
  VECTOR_FREE(&roots);
  return count;
}

static void any_2_gmap_is_the_surface_of_its_subdivision(void **state) {
  (void)state;
  Random random = {3};
  for (int round = 0; round < 1500; round++) {
    Map *map = wild_map(&random, 2, 40);
    SurfaceType type;
    REQUIRE(surface_classify(map, 1, &type));
    Map *part = map_copy_orbit(map, 2, 1);
    REQUIRE(part != NULL);
    Homology plain = subdivision_homology(part);
    const bool closed = type.boundaries == 0;
    assert_int_equal(type.boundaries, plain_boundaries(part));
    assert_int_equal(plain.groups[1].rank, (type.orientable ? 2 : 1) * type.genus +
                                               type.boundaries - !(closed && type.orientable));
    assert_int_equal(plain.groups[1].torsion.count, closed && !type.orientable);
    assert_int_equal(plain.groups[2].rank, closed && type.orientable);
    assert_int_equal(type.euler_characteristic, 1 - plain.groups[1].rank + plain.groups[2].rank);
    bool orientable = false;
    REQUIRE(cell_orientable(map, 3, 1, &orientable));
    assert_int_equal(orientable, type.orientable);
    homology_free(&plain);
    map_release(part);
    map_release(map);
  }
}

// Isomorphism is an equivalence, so each component may take the first that fits.
static bool plain_isomorphic(const Map *a, const Map *b) {
  Dart image[MOST_DARTS] = {0};
  Dart source[MOST_DARTS] = {0};
  FOR_EACH_DART (dart, a) {
    for (Dart other = 1; other < b->limit && image[dart] == NO_DART; other++) {
      Dart there[MOST_DARTS] = {0};
      Dart back[MOST_DARTS] = {0};
      if (source[other] != NO_DART || !extend(a, b, a->dimension, dart, other, there) ||
          !extend(b, a, a->dimension, other, dart, back)) {
        continue;
      }
      extend(a, b, a->dimension, dart, other, image);
      extend(b, a, a->dimension, other, dart, source);
    }
    if (image[dart] == NO_DART) return false;
  }
  return a->size == b->size;
}

static Map *shuffled(Random *random, const Map *map) {
  Dart names[MOST_DARTS] = {0};
  FOR_EACH_DART (dart, map) {
    const Dart other = 1 + random_below(random, dart);
    names[dart] = names[other];
    names[other] = dart;
  }
  Map *copy = free_darts(map->dimension, map->size);
  FOR_EACH_DART (dart, map) {
    for (int i = 0; i <= map->dimension; i++) {
      map_link(copy, i, names[dart], names[map_alpha(map, i, dart)]);
    }
  }
  return copy;
}

static void assert_isomorphism(const Map *a, const Map *b, const Isomorphism *isomorphism) {
  bool hit[MOST_DARTS] = {false};
  FOR_EACH_DART (dart, a) {
    const Dart image = isomorphism_apply(isomorphism, dart);
    REQUIRE(map_has(b, image) && !hit[image]);
    hit[image] = true;
    for (int i = 0; i <= a->dimension; i++) {
      assert_int_equal(map_alpha(b, i, image),
                       isomorphism_apply(isomorphism, map_alpha(a, i, dart)));
    }
  }
}

static void isomorphism_equals_trying_every_seed(void **state) {
  (void)state;
  Random random = {4};
  size_t close_calls = 0;
  for (int round = 0; round < 6000; round++) {
    const int n = round % 6;
    Map *a = n >= 2 && round % 5 < 3 ? glued_balls(&random, n) : wild_map(&random, n, 24);
    Map *b = shuffled(&random, a);
    if (random_below(&random, 3) > 0) {
      FOR_EACH_DART (dart, b) map_link(b, n, dart, dart);
      sew_at_random(&random, b, n, 60, false);
    }
    Isomorphism isomorphism = {0};
    REQUIRE(isomorphism_find(a, b, &isomorphism));
    assert_int_equal(isomorphism.exists, plain_isomorphic(a, b));
    if (isomorphism.exists) assert_isomorphism(a, b, &isomorphism);
    close_calls += !isomorphism.exists && isomorphism.from.count > 0;
    isomorphism_free(&isomorphism);
    map_release(a);
    map_release(b);
  }
  assert_true(close_calls > 100);
}

static void work_stops_when_cancelled(void **state) {
  (void)state;
  Random random = {5};
  Map *map = glued_balls(&random, 3);
  Homology homology = {0};
  Isomorphism isomorphism = {0};
  REQUIRE(isomorphism_find(map, map, &isomorphism));
  isomorphism_free(&isomorphism);
  task_cancel();
  const bool finished = map_homology(map, &homology) || isomorphism_find(map, map, &isomorphism);
  task_resume();
  assert_false(finished);
  assert_string_equal(error_message(), "interrupted");
  homology_free(&homology);
  isomorphism_free(&isomorphism);
  map_release(map);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(smith_form_equals_the_dense_one),
                                     cmocka_unit_test(overflow_is_an_error),
                                     cmocka_unit_test(homology_is_that_of_the_subdivision),
                                     cmocka_unit_test(any_2_gmap_is_the_surface_of_its_subdivision),
                                     cmocka_unit_test(isomorphism_equals_trying_every_seed),
                                     cmocka_unit_test(work_stops_when_cancelled)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
