#include "support/support.h"

#include "base/bits.h"
#include "base/index_map.h"
#include "base/parallel.h"
#include "base/task.h"
#include "base/wide.h"

#include <math.h>

static void index_map_agrees_with_an_array(void **state) {
  enum { KEYS = 300 };
  Random random = {1};
  IndexMap map = {0};
  uint64_t plain[KEYS] = {0};
  for (int step = 1; step < 20000; step++) {
    const uint64_t key = 1 + random_below(&random, KEYS - 1);
    plain[key] = random_below(&random, 2) * (uint64_t)step;
    if (plain[key] == 0) {
      index_map_remove(&map, key);
    } else {
      *index_map_slot(&map, key) = plain[key];
    }
    const uint64_t other = 1 + random_below(&random, KEYS - 1);
    assert_int_equal(index_map_get(&map, other), plain[other]);
  }
  index_map_free(&map);
}

static void cancelled_growth_leaves_an_index_map_whole(void **state) {
  enum { KEYS = 100000 };
  IndexMap map = {0};
  for (uint64_t key = 1; key <= KEYS; key++) *index_map_slot(&map, key) = 3 * key;
  task_cancel();
  assert_false(index_map_reserve(&map, map.capacity));
  assert_error("interrupted");
  task_resume();
  for (uint64_t key = 1; key <= KEYS; key++) assert_int_equal(index_map_get(&map, key), 3 * key);
  index_map_free(&map);
}

static void ranks_count_the_bits_so_far(void **state) {
  enum { COUNT = 1000 };
  Random random = {2};
  uint64_t *bits = bits_new(COUNT);
  REQUIRE(bits);
  for (int k = 0; k < 100; k++) bits_set(bits, random_below(&random, COUNT));
  uint32_t *ranks = bits_ranks(bits, bits_words(COUNT));
  uint32_t seen = 0;
  for (uint64_t index = 0; index < COUNT; index++) {
    seen += bits_get(bits, index);
    assert_int_equal(bits_rank(bits, ranks, index), seen);
    assert_int_equal(bits_next(bits, index, COUNT) == index, bits_get(bits, index));
  }
  memory_free(bits);
  memory_free(ranks);
}

static void wide_ratios_compare_without_rounding(void **state) {
  const Wide divisor = wide_multiply(wide_from((Int128)1 << 100), wide_from(3));
  const Wide exactly = wide_multiply(divisor, wide_from(1000));
  assert_false(wide_ratio_below(exactly, divisor, 1000));
  assert_true(wide_ratio_below(wide_subtract(exactly, wide_from(1)), divisor, 1000));
  assert_true(wide_ratio_below(wide_from(1), wide_from(10), 0.1)); // the double is above a tenth
  assert_false(wide_ratio_below(wide_from(3), wide_from(10), 0.3));
  assert_false(wide_ratio_below(wide_from(0), divisor, 0));
  assert_true(wide_ratio_below(exactly, divisor, INFINITY));
}

static bool fail_from_seven(void *context, size_t index) {
  return index < 7 || FAIL("job %zu", index);
}

static void parallel_work_reports_its_first_failure(void **state) {
  for (int threads = 1; threads <= 5; threads++) {
    parallel_set_threads(threads);
    assert_false(parallel_for("testing", 100, fail_from_seven, NULL));
    assert_string_equal(error_message(), "job 7");
  }
  task_cancel();
  assert_false(parallel_for("testing", 5, fail_from_seven, NULL));
  assert_error("interrupted");
  task_resume();
}

static void absurd_allocations_are_refused(void **state) {
  assert_null(memory_new(SIZE_MAX / 2, 4));
  assert_null(memory_zeroed((size_t)1 << 50, 1));
  assert_error("out of memory");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(index_map_agrees_with_an_array),
      cmocka_unit_test(cancelled_growth_leaves_an_index_map_whole),
      cmocka_unit_test(ranks_count_the_bits_so_far),
      cmocka_unit_test(wide_ratios_compare_without_rounding),
      cmocka_unit_test(parallel_work_reports_its_first_failure),
      cmocka_unit_test(absurd_allocations_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
