#include "support/support.h"

#include "base/bits.h"
#include "base/index_map.h"
#include "base/parallel.h"
#include "base/task.h"
#include "base/union_find.h"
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

static void a_list_holds_the_set_bits_of_a_chunk(void **state) {
  Random random = {2};
  for (size_t words = 0; words <= CHUNK_WORDS; words++) {
    uint64_t bits[CHUNK_WORDS] = {0};
    const uint64_t one_in = UINT64_C(1) << words % 8;
    for (size_t bit = 0; bit < CHUNK_BITS; bit++) {
      if (random_below(&random, one_in) == 0) bits_set(bits, bit);
    }
    BitList list;
    bits_list(&list, bits, words);
    size_t count = 0;
    for (size_t bit = 0; bit < 64 * words; bit++) {
      if (bits_get(bits, bit)) assert_int_equal(list.bits[count++], bit);
    }
    assert_int_equal(list.count, count);
  }
}

static void pairs_unite_as_they_do_one_at_a_time(void **state) {
  enum { MEMBERS = 200, MOST_PAIRS = 400 };
  Random random = {3};
  for (size_t count = 0; count < MOST_PAIRS; count++) {
    uint32_t plain[MEMBERS];
    uint32_t sets[MEMBERS];
    sets_reset(plain, 0, MEMBERS);
    sets_reset(sets, 0, MEMBERS);
    SetPair pairs[MOST_PAIRS];
    uint32_t expected[MOST_PAIRS];
    size_t cycle_count = 0;
    for (size_t k = 0; k < count; k++) {
      pairs[k].a = (uint32_t)random_below(&random, MEMBERS);
      pairs[k].b = (uint32_t)random_below(&random, MEMBERS);
      if (!sets_unite(plain, pairs[k].a, pairs[k].b)) expected[cycle_count++] = pairs[k].a;
    }
    uint32_t cycles[MOST_PAIRS];
    assert_int_equal(sets_unite_pairs(sets, pairs, count, cycles), cycle_count);
    assert_int_equal(sets_number(sets, MEMBERS), sets_number(plain, MEMBERS));
    assert_memory_equal(sets, plain, sizeof sets);
    int surplus[MEMBERS] = {0};
    for (size_t k = 0; k < cycle_count; k++) {
      surplus[sets[cycles[k]]]++;
      surplus[sets[expected[k]]]--;
    }
    for (size_t set = 0; set < MEMBERS; set++) assert_int_equal(surplus[set], 0);
  }
}

static void large_blocks_are_cleared_kept_and_counted(void **state) {
  enum { BYTES = (5 << 20) + 3 };
  const size_t before = memory_in_use();
  // The later rounds reuse memory that is not zero.
  for (int round = 0; round < 4; round++) {
    uint8_t *block = memory_cleared(BYTES, 1);
    assert_true(block[0] == 0 && memcmp(block, block + 1, BYTES - 1) == 0);
    memset(block, 7, BYTES);
    block = memory_resize(block, BYTES, 2);
    assert_true(block[0] == 7 && memcmp(block, block + 1, BYTES - 1) == 0);
    assert_true(memory_in_use() >= before + 2 * (size_t)BYTES);
    memory_free(block);
  }
  assert_int_equal(memory_in_use(), before);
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
      cmocka_unit_test(a_list_holds_the_set_bits_of_a_chunk),
      cmocka_unit_test(pairs_unite_as_they_do_one_at_a_time),
      cmocka_unit_test(large_blocks_are_cleared_kept_and_counted),
      cmocka_unit_test(absurd_allocations_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
