#include "io/stores/chunked_layout.h"

#include "base/error.h"
#include "io/arrays/numpy.h"
#include "io/stores/chunked_attributes.h"

#include <string.h>

static int find_axis(const ChunkedArray *array, char name) {
  for (int k = 0; k < array->rank; k++) {
    if (array->axes[k].name == name) return k;
  }
  return -1;
}

static bool check_lengths(ChunkedArray *array) {
  size_t count = 1;
  size_t chunk_bytes = pixel_type_size(array->type);
  for (int k = 0; k < array->rank; k++) {
    const StoredAxis *axis = &array->axes[k];
    if (!array_count_axis(axis->length, &count)) return false;
    if (axis->chunk == 0) return FAIL("its metadata is corrupt: its chunks have a side of 0");
    if (__builtin_mul_overflow(chunk_bytes, axis->chunk, &chunk_bytes) || chunk_bytes > INT32_MAX)
      return FAIL("its chunks have 2 GiB or more each, which is more than brin reads");
    if (axis->name != 0 && find_axis(array, axis->name) != k)
      return FAIL("its metadata is corrupt: it has two %c axes", axis->name);
  }
  array->chunk_size = chunk_bytes / pixel_type_size(array->type);
  return true;
}

// Where no axis has a name, channels are by custom a short last axis, or else the first.
static void guess_channels(ChunkedArray *array, const ReadOptions *options) {
  const int rank = array->rank;
  size_t shape[ARRAY_MAX_RANK];
  for (int k = 0; k < rank; k++) {
    if (array->axes[k].name != 0) return;
    shape[k] = array->axes[k].length;
  }
  if (rank < 3) return;
  StoredAxis *last = &array->axes[rank - 1];
  if (numpy_ends_in_channels(shape, rank,
                             options->has_channel || (rank > 3 && last->length == 1))) {
    last->name = 'c';
    strcpy(array->channel_names, "along its last axis");
  } else if (options->has_channel && (rank > 3 || array->axes[0].length <= MOST_COLOURS)) {
    array->axes[0].name = 'c';
    strcpy(array->channel_names, "along its first axis");
  }
}

// Gives the number of axes in `order`, which has room for one more than are stored.
static int order_axes(const ChunkedArray *array, int *order) {
  const bool by_name = find_axis(array, 'x') >= 0 && find_axis(array, 'y') >= 0;
  int count = 0;
  for (const char *name = "xyz"; by_name && *name != '\0'; name++) {
    if (find_axis(array, *name) >= 0) order[count++] = find_axis(array, *name);
  }
  for (int k = array->rank - 1; k >= 0; k--) {
    const char name = array->axes[k].name;
    const bool placed = by_name && name >= 'x';
    const bool instant = name == 't' && array->axes[k].length == 1 && count < 3;
    if (placed || name == 'c' || instant) continue;
    if (name == 't' && count == 2) order[count++] = -1; // time is not z
    order[count++] = k;
  }
  // Writers that always have an axis for channels also give a plane one for z.
  const int least = find_axis(array, 'c') >= 0 ? 2 : 3;
  while (count > least && array->axes[order[count - 1]].length == 1) count--;
  return count;
}

bool chunked_prepare(ChunkedArray *array, const cJSON *attributes, const ReadOptions *options) {
  attributes_name_axes(attributes, array);
  if (!check_lengths(array)) return false;
  guess_channels(array, options);
  int order[ARRAY_MAX_RANK + 1];
  Image *layout = &array->layout;
  *layout = (Image){.dimension = order_axes(array, order), .type = array->type};
  if (layout->dimension < 1 || layout->dimension > IMAGE_MAX_DIMENSION) {
    return FAIL("it has %d dimensions, and an image has 1 to %d", layout->dimension,
                IMAGE_MAX_DIMENSION);
  }
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    array->order[axis] = axis < layout->dimension ? order[axis] : -1;
    layout->shape[axis] = array->order[axis] >= 0 ? array->axes[order[axis]].length : 1;
  }
  attributes_measure(attributes, array);
  const int channels = find_axis(array, 'c');
  return shape_size(layout->dimension, layout->shape, &layout->size) &&
         read_options_channel(options, channels >= 0 ? array->axes[channels].length : 1,
                              array->channel_names[0] != '\0' ? array->channel_names : NULL,
                              &array->channel);
}

ChunkedArray chunked_plan(const Image *image) {
  enum { LARGEST_LAYER = 1 << 28 };
  static const size_t sides[3][3] = {{1 << 18}, {512, 512}, {128, 128, 32}};
  const int rank = image->dimension;
  const Geometry *geometry = &image->geometry;
  ChunkedArray plan = {.rank = rank, .type = image->type, .layout = *image, .chunk_size = 1};
  for (int axis = 0; axis < rank; axis++) {
    size_t side = axis < 3 ? sides[rank < 3 ? rank - 1 : 2][axis] : 1;
    // Writer and reader both hold a layer of chunks.
    while (axis == rank - 1 && side > 1 &&
           image_slice_size(image) > LARGEST_LAYER / pixel_type_size(image->type) / side)
      side /= 2;
    plan.order[axis] = rank - 1 - axis;
    plan.axes[rank - 1 - axis] =
        (StoredAxis){.length = image->shape[axis],
                     .chunk = side < image->shape[axis] ? side : image->shape[axis],
                     .name = "xyzt\0\0"[axis],
                     .spacing = geometry->spacing[axis],
                     .origin = axis < 3 ? geometry->origin[axis] : 0};
    plan.chunk_size *= plan.axes[rank - 1 - axis].chunk;
  }
  return plan;
}
