#include "base/memory.h"
#include "io/files/unpacker.h"
#include "support/support.h"

#include <string.h>

// A stream whose every piece starts with its own position, and that counts the work done on it.
static const uint64_t LENGTH = UINT64_C(20) << 30;
static uint64_t decoded;
static size_t decoders;

static void *copy(void *position) {
  decoders++;
  return memory_copy(position, 1, sizeof(uint64_t));
}

static void *start(File *file, uint64_t offset) {
  (void)file;
  return copy(&offset);
}

static bool decode(void *decoder, uint8_t *bytes, size_t count, size_t *got) {
  uint64_t *position = decoder;
  *got = at_most(LENGTH - *position, count);
  memcpy(bytes, position, at_most(*got, sizeof *position));
  *position += *got;
  decoded += *got;
  return true;
}

static void release(void *decoder) {
  decoders--;
  memory_free(decoder);
}

static const Codec counting_codec = {start, decode, copy, release};

static void read_word(Unpacker *unpacker, uint64_t position) {
  uint64_t word = 0;
  size_t got = 0;
  REQUIRE(unpacker_read(unpacker, position, &word, sizeof word, &got));
  assert_int_equal(got, sizeof word);
  assert_int_equal(word, position);
}

static void reading_on_is_one_pass_and_going_back_is_short(void **state) {
  (void)state;
  Random random = {1};
  Unpacker *unpacker = unpacker_new(&counting_codec, NULL, 0);
  REQUIRE(unpacker != NULL);
  for (uint64_t place = 0; place < LENGTH; place += 8 + 8 * random_below(&random, 1 << 22))
    read_word(unpacker, place);
  uint64_t length = 0;
  REQUIRE(unpacker_finish(unpacker, UINT64_MAX, &length));
  assert_int_equal(length, LENGTH);
  assert_int_equal(decoded, LENGTH);
  for (int k = 0; k < 200; k++) {
    decoded = 0;
    read_word(unpacker, 8 * random_below(&random, LENGTH / 8));
    assert_true(decoded <= LENGTH / 128);
  }
  assert_true(decoders <= 257);
  unpacker_free(unpacker);
  assert_int_equal(decoders, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(reading_on_is_one_pass_and_going_back_is_short)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
