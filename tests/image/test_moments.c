#include "support/support.h"

#include "image/moments.h"

#include <math.h>

static Moments moments_of(const Image *image, size_t first, size_t count, bool exact) {
  Moments moments = {0};
  moments_add(&moments, image, first, count, exact);
  return moments;
}

static Image *row(PixelType type, size_t count, const PixelValue *values) {
  Image *image = image_new(1, &count, type);
  REQUIRE(image);
  for (size_t k = 0; k < count; k++) image_set(image, k, values[k]);
  return image;
}

// The squared error of 0, 1, 2, 5 is 14; that of its halves is 0.5 and 4.5.
static void check_shifted(PixelType type, PixelValue shift) {
  Image *image = row(type, 4, (PixelValue[]){shift, shift + 1, shift + 2, shift + 5});
  const bool exact = image_has_exact_moments(image);
  const Moments low = moments_of(image, 0, 2, exact);
  const Moments high = moments_of(image, 2, 2, exact);
  const Moments all = moments_union(&low, &high);
  assert_true(moments_error(&all) == 14);
  assert_true(moments_mean(&all) == (double)(shift + 2));
  assert_true(moments_growth(&low, &high) == 9);
  assert_false(moments_error_below(&all, 14));
  assert_true(moments_error_below(&all, nextafter(14, 15)));
  assert_false(moments_growth_below(&low, &high, 9));
  assert_true(moments_growth_below(&low, &high, nextafter(9, 10)));
  image_free(image);
}

static void errors_are_exact_at_the_ends_of_each_type(void **state) {
  for (PixelType type = PIXEL_UINT8; type <= PIXEL_INT64; type++) {
    check_shifted(type, pixel_type_min(type));
    check_shifted(type, pixel_type_max(type) - 5);
  }
}

static void floats_do_not_cancel(void **state) {
  check_shifted(PIXEL_FLOAT64, 1e12L + 0.25L);
  check_shifted(PIXEL_FLOAT64, 1e15L);
  check_shifted(PIXEL_FLOAT32, -1e6L + 0.5L);
}

static void the_widest_spread_does_not_overflow(void **state) {
  Image *image = row(PIXEL_UINT64, 4, (PixelValue[]){0, UINT64_MAX, UINT64_MAX, 0});
  const Moments all = moments_of(image, 0, 4, true);
  assert_true(moments_error(&all) == 0x1p128);
  assert_true(moments_error_below(&all, 0x1p128));
  assert_false(moments_error_below(&all, nextafter(0x1p128, 0)));
  image_free(image);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(errors_are_exact_at_the_ends_of_each_type),
      cmocka_unit_test(floats_do_not_cancel),
      cmocka_unit_test(the_widest_spread_does_not_overflow),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
