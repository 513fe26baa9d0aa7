#include "io/stores/chunked_layout.h"

#include "base/error.h"
#include "io/arrays/numpy.h"
#include "io/stores/chunked_attributes.h"
#include "io/stores/chunked_geometry.h"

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
  }
  array->chunk_size = chunk_bytes / pixel_type_size(array->type);
  return true;
}

// Names that contradict each other are dropped if the user gives others.
static bool check_names(ChunkedArray *array, bool lettered) {
  for (int k = 0; k < array->rank; k++) {
    const char name = array->axes[k].name;
    if (name == 0 || find_axis(array, name) == k) continue;
    if (!lettered) return FAIL("its metadata is corrupt: it has two %c axes; " AXES_ADVICE, name);
    for (int axis = 0; axis < array->rank; axis++) array->axes[axis].name = 0;
  }
  return true;
}

// Where no axis has a name, channels are by custom a short last axis, or else the first.
static void guess_channels(ChunkedArray *array, const cJSON *attributes,
                           const ReadOptions *options) {
  const int rank = array->rank;
  size_t shape[ARRAY_MAX_RANK];
  for (int k = 0; k < rank; k++) shape[k] = array->axes[k].length;
  if (rank < 3) return;
  StoredAxis *last = &array->axes[rank - 1];
  const bool sizes_lack_one =
      rank == 4 && chunked_count_sizes(attributes) == 3 && shape[0] > last->length;
  if (numpy_ends_in_channels(
          shape, rank, options->has_channel || sizes_lack_one || (rank > 3 && last->length == 1))) {
    last->name = 'c';
    strcpy(array->channel_names, "along its last axis");
  } else if (options->has_channel && (rank > 3 || array->axes[0].length <= MOST_COLOURS)) {
    array->axes[0].name = 'c';
    strcpy(array->channel_names, "along its first axis");
  } else if (chunked_count_sizes(attributes) != rank) {
    numpy_warn_of_short_axis(shape, rank);
  }
}

// Gives the number of axes in `order`, which has room for one more than are stored. With `keeps_z`,
// a z of length 1 stays.
static int order_axes(const ChunkedArray *array, bool keeps_z, int *order) {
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
  const int least = !keeps_z && find_axis(array, 'c') >= 0 ? 2 : 3;
  while (count > least && order[count - 1] >= 0 && array->axes[order[count - 1]].length == 1)
    count--;
  return count;
}

// The stored axes as file_axes.h lists them: the last first.
typedef struct AxisList {
  size_t lengths[ARRAY_MAX_RANK];
  int stated[ARRAY_MAX_RANK], named[ARRAY_MAX_RANK];
} AxisList;

static bool apply_letters(const ChunkedArray *array, const char *letters, AxisList *list) {
  for (int k = 0; k < array->rank; k++) list->lengths[k] = array->axes[array->rank - 1 - k].length;
  return file_axes_name(array->rank, list->lengths, list->stated, letters, list->named);
}

// For a file that names no axes. The user's letters tell which axes lie in space, and so which ones
// the attributes measure. Those count as z, y and x in their stored order. So does time if there is
// room, since a size that the file gives for it is then a length, which rename_axes must drop.
static bool name_by_letters(ChunkedArray *array, const char *letters) {
  AxisList list = {.stated = {0}};
  if (!apply_letters(array, letters, &list)) return false;
  int others = 0;
  for (int k = 0; k < array->rank; k++) others += list.named[k] != CHANNEL_AXIS;
  if (array->rank <= 3 && strchr(letters, 'c') == NULL) return true;
  const char *space = "xyz";
  for (int k = 0; k < array->rank; k++) {
    char *name = &array->axes[array->rank - 1 - k].name;
    *name = list.named[k] == TIME_AXIS ? 't' : 'c';
    if (list.named[k] != CHANNEL_AXIS && (list.named[k] != TIME_AXIS || others <= 3))
      *name = *space++;
  }
  return true;
}

// Sets `order` and `layout` as the file states them.
static bool lay_out(ChunkedArray *array, const cJSON *attributes, bool keeps_z) {
  int order[ARRAY_MAX_RANK + 1];
  Image *layout = &array->layout;
  *layout = (Image){.dimension = order_axes(array, keeps_z, order), .type = array->type};
  if (layout->dimension < 1 || layout->dimension > IMAGE_MAX_DIMENSION) {
    return FAIL("it has %d dimensions, and an image has 1 to %d", layout->dimension,
                IMAGE_MAX_DIMENSION);
  }
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    array->order[axis] = axis < layout->dimension ? order[axis] : -1;
    layout->shape[axis] = array->order[axis] >= 0 ? array->axes[order[axis]].length : 1;
  }
  chunked_measure(attributes, array);
  return shape_size(layout->dimension, layout->shape, &layout->size);
}

// Changes the names, `order` and `layout` to what the user's letters say.
static bool rename_axes(ChunkedArray *array, const char *letters) {
  const int last = array->rank - 1;
  AxisList list = {.stated = {0}};
  // Any axis of length 1 may take a letter, even one that the file gives to channels.
  for (int k = 0; k <= last; k++) list.stated[k] = IMAGE_MAX_DIMENSION;
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    if (array->order[axis] >= 0) list.stated[last - array->order[axis]] = axis;
    array->order[axis] = -1;
  }
  if (!apply_letters(array, letters, &list)) return false;
  file_axes_layout(array->rank, list.lengths, list.stated, list.named, &array->layout);
  for (int k = 0; k <= last; k++) {
    const int axis = list.named[k];
    char *name = &array->axes[last - k].name;
    const bool channels = axis == CHANNEL_AXIS && list.lengths[k] > 1;
    if (channels && *name != 'c') array->channel_names[0] = '\0';
    *name = channels ? 'c' : '\0';
    if (axis != CHANNEL_AXIS && axis < array->layout.dimension) array->order[axis] = last - k;
  }
  return true;
}

bool chunked_prepare(ChunkedArray *array, const cJSON *attributes, const ReadOptions *options) {
  attributes_name_axes(attributes, array);
  if (!read_options_refuse_series(options) || !attributes_check_values(attributes) ||
      !check_lengths(array))
    return false;
  const bool lettered = options->axes[0] != '\0';
  if (!check_names(array, lettered)) return false;
  if (!axes_have_names(array)) {
    if (!lettered) guess_channels(array, attributes, options);
    if (lettered && !name_by_letters(array, options->axes)) return false;
  }
  if (!lay_out(array, attributes, lettered) || (lettered && !rename_axes(array, options->axes)))
    return false;
  const int channels = find_axis(array, 'c');
  return read_options_channel(options, channels >= 0 ? array->axes[channels].length : 1,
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
                     .scale = {.spacing = geometry->spacing[axis],
                               .origin = axis < 3 ? geometry->origin[axis] : 0}};
    plan.chunk_size *= plan.axes[rank - 1 - axis].chunk;
  }
  return plan;
}
