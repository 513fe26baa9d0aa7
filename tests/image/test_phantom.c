#include "support/support.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "image/batches.h"
#include "image/phantoms/phantom.h"

static Image *render(Phantom *phantom) {
  Image *lazy = phantom_image(phantom);
  REQUIRE(lazy);
  Image *image = image_copy(lazy);
  REQUIRE(image);
  image_free(lazy);
  return image;
}

// Sets to 0 the face-connected piece around a voxel.
static void erase_piece(Image *image, size_t start, size_t *stack) {
  uint16_t *labels = image->data;
  const uint16_t label = labels[start];
  size_t count = 0;
  labels[start] = 0;
  stack[count++] = start;
  while (count > 0) {
    const size_t index = stack[--count];
    size_t stride = 1;
    for (int axis = 0; axis < 3; stride *= image->shape[axis++]) {
      const size_t place = index / stride % image->shape[axis];
      const size_t sides[2] = {place > 0 ? index - stride : index,
                               place + 1 < image->shape[axis] ? index + stride : index};
      for (int k = 0; k < 2; k++) {
        if (labels[sides[k]] != label) continue;
        labels[sides[k]] = 0;
        stack[count++] = sides[k];
      }
    }
  }
}

static void each_cell_is_one_piece(void **state) {
  (void)state;
  Random random = {1};
  for (uint64_t seed = 0; seed < 150; seed++) {
    const int dimension = seed % 4 == 0 ? 2 : 3;
    size_t shape[3] = {1, 1, 1};
    for (int axis = 0; axis < dimension; axis++) shape[axis] = 1 + random_below(&random, 48);
    const size_t size = shape[0] * shape[1] * shape[2];
    const size_t cells = 1 + random_below(&random, size < 300 ? size : 300);
    Phantom *phantom = phantom_tissue(dimension, shape, seed, cells);
    Image *image = render(phantom);
    const uint16_t *labels = image->data;
    size_t *stack = memory_new(size, sizeof *stack);
    REQUIRE(stack);
    bool seen[301] = {false};
    size_t pieces = 0;
    for (size_t index = 0; index < size; index++) assert_in_range(labels[index], 1, cells);
    for (size_t index = 0; index < size; index++) {
      if (labels[index] == 0) continue;
      assert_false(seen[labels[index]]);
      seen[labels[index]] = true;
      pieces++;
      erase_piece(image, index, stack);
    }
    assert_int_equal(pieces, cells);
    memory_free(stack);
    image_free(image);
  }
  assert_int_equal(memory_in_use(), 0);
}

static void slices_stand_alone(void **state) {
  (void)state;
  const size_t shape[3] = {40, 33, 21};
  Image *phantoms[] = {phantom_image(phantom_head(3, shape, 7, 5)),
                       phantom_image(phantom_tissue(3, shape, 7, 90))};
  for (int k = 0; k < 2; k++) {
    parallel_set_threads(5);
    REQUIRE(phantoms[k]);
    Image *whole = image_copy(phantoms[k]);
    REQUIRE(whole);
    parallel_set_threads(1);
    const size_t bytes = shape[0] * shape[1] * pixel_type_size(whole->type);
    uint16_t slice[40 * 33];
    for (size_t z = shape[2]; z-- > 0;) {
      REQUIRE(image_read_slices(phantoms[k], z, 1, slice));
      assert_memory_equal(slice, (const char *)whole->data + z * bytes, bytes);
    }
    image_free(whole);
    image_free(phantoms[k]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_cell_is_one_piece),
                                     cmocka_unit_test(slices_stand_alone)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
