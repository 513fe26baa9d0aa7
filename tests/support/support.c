#include "support/support.h"
#include "image/operations.h"

#include <string.h>

void assert_error(const char *words) {
  if (strstr(error_message(), words) == NULL) {
    fail_msg("expected an error with \"%s\", got \"%s\"", words, error_message());
  }
}

Image *random_image(Random *random, int dimension, size_t longest_side, unsigned values,
                    double cohesion) {
  size_t shape[IMAGE_MAX_DIMENSION] = {0};
  size_t stride[IMAGE_MAX_DIMENSION] = {0};
  for (int axis = 0; axis < dimension; axis++) {
    shape[axis] = 1 + random_below(random, longest_side);
    stride[axis] = axis == 0 ? 1 : stride[axis - 1] * shape[axis - 1];
  }
  Image *image = image_new(dimension, shape, PIXEL_UINT8);
  REQUIRE(image);
  uint8_t *data = image->data;
  for (size_t index = 0; index < image->size; index++) {
    const size_t step = stride[random_below(random, (uint64_t)dimension)];
    const bool copies = index >= step && random_unit(random) < cohesion;
    data[index] = copies ? data[index - step] : (uint8_t)random_below(random, values);
  }
  return image;
}

bool image_equals(const Image *a, const Image *b) {
  bool equal = false;
  return image_match(a, b, &equal) && equal;
}

bool map_reduce(Map *map, Reducing how, int i, Dart dart) {
  Edit edit = {.map = map};
  const bool ok = plan_reduction(&edit, how, i, dart) && edit_apply(&edit);
  edit_free(&edit);
  return ok;
}
