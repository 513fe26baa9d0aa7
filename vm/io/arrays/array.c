#include "io/arrays/array.h"

#include "base/error.h"
#include "image/vector3.h"

#include <string.h>

void array_add_axis(Array *array, size_t length, int axis) {
  array->lengths[array->rank] = length;
  array->axes[array->rank++] = axis;
}

bool array_count_axis(size_t length, size_t *count) {
  return length > 0 ? shape_size(2, (size_t[]){*count, length}, count)
                    : FAIL("it holds no voxels: an axis has length 0");
}

static bool name_axes(Array *array, const char *letters) {
  const int last = array->rank - 1;
  size_t lengths[ARRAY_MAX_RANK] = {0};
  int stated[ARRAY_MAX_RANK] = {0};
  int named[ARRAY_MAX_RANK] = {0};
  for (int k = 0; k <= last; k++) {
    lengths[k] = array->lengths[array->fortran ? last - k : k];
    stated[k] = array->axes[array->fortran ? last - k : k];
  }
  if (!file_axes_name(array->rank, lengths, stated, letters, named)) return false;
  for (int k = 0; k <= last; k++) array->named_axes[array->fortran ? last - k : k] = named[k];
  return true;
}

bool array_prepare(Array *array, const ReadOptions *options) {
  size_t channels = 1;
  int dimension = 0;
  array->count = 1;
  array->reads_all = options->reads_all;
  for (int k = 0; k < array->rank; k++) {
    const size_t length = array->lengths[k];
    if (!array_count_axis(length, &array->count)) return false;
    dimension += array->axes[k] != CHANNEL_AXIS;
  }
  array->bytes = array->count * pixel_type_size(array->type);
  if (dimension < 1 || dimension > IMAGE_MAX_DIMENSION)
    return FAIL("it has %d dimensions, and an image has 1 to %d", dimension, IMAGE_MAX_DIMENSION);
  if (!read_options_refuse_series(options) || !name_axes(array, options->axes)) return false;
  const char *names = array->channel_names;
  for (int k = 0; k < array->rank; k++) {
    const bool counts_channels = array->named_axes[k] == CHANNEL_AXIS;
    if (counts_channels) channels *= array->lengths[k];
    if (array->lengths[k] > 1 && counts_channels != (array->axes[k] == CHANNEL_AXIS)) names = NULL;
  }
  return read_options_channel(options, channels, names, &array->channel);
}

void swap_bytes(void *values, size_t count, size_t width) {
#define SWAP(bits)                                                                                 \
  for (size_t k = 0; width * 8 == (bits) && k < count; k++)                                        \
    ((uint##bits##_t *)values)[k] = __builtin_bswap##bits(((uint##bits##_t *)values)[k]);
  SWAP(16)
  SWAP(32)
  SWAP(64)
#undef SWAP
}

float float_from_half(uint16_t half) {
  const int exponent = half >> 10 & 31;
  const int fraction = half & 1023;
  float size = ldexpf((float)(exponent == 0 ? 2 * fraction : 1024 + fraction), exponent - 25);
  if (exponent == 31) size = fraction == 0 ? INFINITY : NAN;
  return half >> 15 ? -size : size;
}

void array_decode(void *values, size_t count, size_t width, ArrayCoding coding, bool big_endian) {
  uint8_t *bytes = values;
  if (big_endian != HOST_BIG_ENDIAN) swap_bytes(bytes, count, width);
  for (size_t k = 0; coding == CODING_BOOLEAN && k < count; k++) bytes[k] = bytes[k] != 0;
  // From the end, since each half float becomes twice as wide.
  for (size_t k = count; coding == CODING_HALF && k-- > 0;) {
    uint16_t half = 0;
    memcpy(&half, bytes + k * sizeof half, sizeof half);
    const float value = float_from_half(half);
    memcpy(bytes + k * sizeof value, &value, sizeof value);
  }
}

void copy_row(uint8_t *to, size_t to_step, const uint8_t *from, size_t from_step, size_t count,
              size_t width) {
  if (to_step == width && from_step == width) {
    memcpy(to, from, count * width);
    return;
  }
#define COPY(bytes)                                                                                \
  for (size_t k = 0; width == (bytes) && k < count; k++)                                           \
    memcpy(to + k * to_step, from + k * from_step, bytes);
  COPY(1)
  COPY(2)
  COPY(4)
  COPY(8)
#undef COPY
}

// The squares of a very long or short vector would overflow or vanish. A power of two is exact.
static void make_unit(double *vector) {
  int exponent = 0;
  (void)frexp(fmax(fmax(fabs(vector[0]), fabs(vector[1])), fabs(vector[2])), &exponent);
  for (int k = 0; k < 3; k++) vector[k] = ldexp(vector[k], -exponent);
  vector_normalize(vector);
}

bool geometry_complete(Geometry *geometry, int count) {
  double(*direction)[3] = geometry->direction;
  for (int axis = 0; axis < count && axis < 3; axis++) make_unit(direction[axis]);
  if (count == 1) {
    const double helper[3] = {fabs(direction[0][2]) > 0.5, 0, fabs(direction[0][2]) <= 0.5};
    vector_cross(helper, direction[0], direction[1]);
    vector_normalize(direction[1]);
  }
  if (count < 3) {
    vector_cross(direction[0], direction[1], direction[2]);
    vector_normalize(direction[2]);
  }
  return axes_span_space(direction[0], direction[1], direction[2]) ||
         FAIL("the header is corrupt: the directions of its axes are not independent");
}
