// Interval arithmetic against the operations themselves, and the reader of bytecode on other dumps.
#include "base/random.h"
#include "formula/builder.h"
#include "formula/bytecode.h"
#include "formula/ranges.h"
#include "support/support.h"

// The types of the operands, by what the operation's name says of them.
static bool takes_real(Operation operation, const char *name, int operand) {
  if (strncmp(name, "INTEGER_", 8) == 0) return operand == 1;
  if (operation == OP_LDEXP) return operand == 0;
  if (operation == OP_TO_REAL) return false;
  return operation == OP_FITS_INTEGER || operation == OP_TO_INTEGER || operation == OP_IS_NAN ||
         operation_gives_real(operation) || strstr(name, "_REAL") != NULL;
}

static Scalar some_value(Random *random, bool is_real, bool is_truth) {
  static const double reals[] = {0,   -0.0,   1,     -1,     0.5,    2,        3,        -3,
                                 1.4, 1e-200, 1e200, -1e200, 0x1p63, INFINITY, -INFINITY};
  static const int64_t integers[] = {0, 1, -1, 2, 63, -64, INT64_C(1) << 52, INT64_MAX, INT64_MIN};
  if (is_truth) return (Scalar){.integer = (int64_t)random_below(random, 2)};
  const bool is_special = random_below(random, 3) == 0;
  if (is_real) {
    return (Scalar){.real = is_special ? reals[random_below(random, 15)]
                                       : random_unit(random) * 12 - 4};
  }
  return (Scalar){.integer = is_special ? integers[random_below(random, 9)]
                                        : (int64_t)random_below(random, 30) - 10};
}

// Three values for each operand: the range runs from the least to the greatest.
static void check_operation(Operation operation, const char *name, Random *random) {
  const int count = operation == OP_SELECT ? 3 : 2;
  Step steps[4] = {[3] = {(uint8_t)operation, .a = 0, .b = 1, .c = 2}};
  const Formula formula = {{steps, 4, 4}, .input_count = 3, .first_computed = 3};
  Ranges ranges[4] = {0};
  Scalar values[3][3] = {0};
  const size_t lane = random_below(random, RANGE_LANES);
  for (int k = 0; k < count; k++) {
    const bool is_real = takes_real(operation, name, k);
    const bool is_truth = operation == OP_NOT || operation == OP_AND || operation == OP_OR ||
                          (operation == OP_SELECT && k == 0);
    const bool is_point = random_below(random, 3) == 0;
    Scalar low = values[k][0] = some_value(random, is_real, is_truth);
    Scalar high = low;
    for (int j = 1; j < 3; j++) {
      const Scalar value = values[k][j] = is_point ? low : some_value(random, is_real, is_truth);
      if (is_real ? value.real < low.real : value.integer < low.integer) low = value;
      if (is_real ? value.real > high.real : value.integer > high.integer) high = value;
    }
    ranges_set(&ranges[k], lane, is_real, low, high);
  }
  ranges_run(&formula, ranges);
  const double low = ranges[3].low[lane];
  const double high = ranges[3].high[lane];
  assert_int_equal(isnan(low) != 0, isnan(high) != 0);
  for (int k = 0; k < 27 && !isnan(low); k++) {
    const Scalar result =
        operation_apply(operation, values[0][k % 3], values[1][k / 3 % 3], values[2][k / 9]);
    const long double value =
        operation_gives_real(operation) ? result.real : (long double)result.integer;
    if (!(low <= value && value <= high))
      fail_msg("%s: %Lg is not from %g to %g", name, value, low, high);
  }
}

static void a_range_holds_every_result(void **state) {
  Random random = {1};
  for (int round = 0; round < 5000; round++) {
#define X(name, member, value) check_operation(OP_##name, #name, &random);
    OPERATIONS(X)
#undef X
  }
}

static void single_numbers_give_the_exact_result(void **state) {
  Builder builder = {0};
  builder_start(&builder);
  const Operand x = build_input(&builder, (Input){0, PART_REAL});
  const Operand cost = build(&builder, OP_DIVIDE_REAL, build(&builder, OP_LOG, x, NEVER),
                             build(&builder, OP_SQRT, x, NEVER));
  Formula formula = {0};
  REQUIRE(builder_finish(&builder, NEVER, cost, &formula));
  Ranges ranges[8] = {0};
  ranges_start(&formula, ranges);
  ranges_set(&ranges[0], 0, true, (Scalar){.real = 7}, (Scalar){.real = 7});
  ranges_run(&formula, ranges);
  assert_true(ranges[formula.value].low[0] == log(7) / sqrt(7) &&
              ranges[formula.value].high[0] == log(7) / sqrt(7));
  formula_free(&formula);
  builder_free(&builder);
}

static bool is_understood(const char *dump, size_t length) {
  Prototype prototype = {0};
  bool understood = false;
  REQUIRE(prototype_read(&prototype, (Bytes){dump, length}, &understood));
  prototype_free(&prototype);
  return understood;
}

static void only_whole_dumps_of_lua_5_4_are_understood(void **state) {
  // `function() end`, stripped, on a little-endian machine.
  char dump[] = "\033LuaT\0\x19\x93\r\n\x1a\n\4\10\10xV\0\0\0\0\0\0\0\0\0\0\0(w@\0"
                "\x80\x81\x81\0\0\2\x81G\0\1\0\x80\x80\x80\x80\x80\x80\x80";
  const size_t length = sizeof dump - 1;
  assert_true(is_understood(dump, length));
  for (size_t cut = 0; cut < length; cut++) assert_false(is_understood(dump, cut));
  dump[4] = 0x55;
  assert_false(is_understood(dump, length));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_range_holds_every_result),
                                     cmocka_unit_test(single_numbers_give_the_exact_result),
                                     cmocka_unit_test(only_whole_dumps_of_lua_5_4_are_understood)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
