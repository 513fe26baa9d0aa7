#include "image/axes.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/task.h"
#include "image/batches.h"
#include "image/operations.h"

#include <string.h>

// The direction of the dropped axis becomes the third, so that the three still span space.
static Geometry geometry_without_axis(Geometry geometry, int dimension, int axis) {
  if (axis == dimension - 1) {
    if (axis > 2) geometry.spacing[axis] = 1;
    return geometry;
  }
  Geometry result = geometry;
  result.nifti.present &= axis > 2;
  for (int k = axis; k < IMAGE_MAX_DIMENSION; k++)
    result.spacing[k] = k + 1 < dimension ? geometry.spacing[k + 1] : 1;
  if (axis > 2) return result;
  result.oriented = geometry_is_oriented(&geometry);
  for (int k = axis; k < 3; k++)
    memcpy(result.direction[k], geometry.direction[k < 2 ? k + 1 : axis], sizeof *result.direction);
  const unsigned before = (1U << axis) - 1;
  result.unknown_steps =
      (geometry.unknown_steps & before) | (geometry.unknown_steps >> 1 & ~before);
  // A fourth axis that becomes the third has no step in space.
  if (dimension > 3 && geometry_has_spacing(&geometry, 3)) result.unknown_steps |= 1U << 2;
  return result;
}

// Changes only the description of an image, since an axis of length 1 takes no room.
static void drop_axis(Image *image, int axis) {
  image->geometry = geometry_without_axis(image->geometry, image->dimension, axis);
  for (int k = axis; k < IMAGE_MAX_DIMENSION; k++)
    image->shape[k] = k + 1 < image->dimension ? image->shape[k + 1] : 1;
  image->dimension--;
}

Image *image_slice(const Image *image, int axis, size_t index) {
  if (image->dimension == 1) {
    error_set("a 1D image has no slices: get gives its voxels");
    return NULL;
  }
  size_t from[IMAGE_MAX_DIMENSION] = {0};
  size_t shape[IMAGE_MAX_DIMENSION];
  memcpy(shape, image->shape, sizeof shape);
  from[axis] = index;
  shape[axis] = 1;
  Image *slice = image_crop(image, from, shape);
  // A source gives slices across the last axis, so it can serve only while that axis stays.
  if (axis == image->dimension - 1 || image->dimension == 2) slice = image_loaded(slice);
  if (slice != NULL) drop_axis(slice, axis);
  return slice;
}

bool image_can_squeeze(const Image *image) {
  int longer = 0;
  for (int axis = 0; axis < image->dimension; axis++) longer += image->shape[axis] > 1;
  // A film of planes is no volume, though only three of its axes are longer than 1.
  const bool is_film =
      image->shape[2] == 1 && image->shape[3] > 1 && image->shape[0] > 1 && image->shape[1] > 1;
  return image->dimension > 3 && longer <= 3 && !is_film;
}

Image *image_squeeze(const Image *image) {
  const bool keeps_slices = image->source != NULL && image_slice_count(image) > 1;
  Image *result = keeps_slices ? image_share(image) : image_copy(image);
  for (int axis = image->dimension - 1; result != NULL && axis >= 0; axis--) {
    if (result->shape[axis] == 1 &&
        (result->dimension > 3 || (axis == 2 && result->dimension == 3)))
      drop_axis(result, axis);
  }
  return result;
}

Image image_reordered_layout(const Image *image, AxisOrder order) {
  const Geometry *old = &image->geometry;
  Image layout = {
      .dimension = image->dimension, .size = image->size, .type = image->type, .geometry = *old};
  memcpy(layout.shape, image->shape, sizeof layout.shape);
  Geometry *geometry = &layout.geometry;
  geometry->nifti = (NiftiForms){0};
  geometry->oriented = geometry_is_oriented(old);
  geometry->unknown_steps = 0;
  for (int axis = 0; axis < 3; axis++) {
    const int from = order.from[axis];
    const double length = (double)(image->shape[from] - 1) * old->spacing[from];
    layout.shape[axis] = image->shape[from];
    geometry->spacing[axis] = old->spacing[from];
    geometry->unknown_steps |= (old->unknown_steps >> from & 1) << axis;
    for (int k = 0; k < 3; k++) {
      geometry->direction[axis][k] =
          order.mirrored[axis] ? -old->direction[from][k] : old->direction[from][k];
      if (order.mirrored[axis]) geometry->origin[k] += length * old->direction[from][k];
    }
  }
  return layout;
}

// Copies `count` voxels that lie `step` voxels apart.
static void gather_row(const Image *input, ptrdiff_t first, ptrdiff_t step, size_t count,
                       void *row) {
  switch (input->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t k = 0; k < count; k++)                                                             \
      ((Type *)row)[k] = ((const Type *)input->data)[first + (ptrdiff_t)k * step];                 \
    break;
    PIXEL_TYPES(X)
#undef X
  }
}

static bool reorder_voxels(const Image *input, AxisOrder order, char *voxels) {
  const size_t strides[] = {1, input->shape[0], input->shape[0] * input->shape[1]};
  const size_t volume = strides[2] * input->shape[2];
  size_t shape[3];
  ptrdiff_t steps[3];
  ptrdiff_t start = 0;
  for (int axis = 0; axis < 3; axis++) {
    const ptrdiff_t stride = (ptrdiff_t)strides[order.from[axis]];
    shape[axis] = input->shape[order.from[axis]];
    steps[axis] = order.mirrored[axis] ? -stride : stride;
    if (order.mirrored[axis]) start += stride * (ptrdiff_t)(shape[axis] - 1);
  }
  const size_t row_bytes = shape[0] * pixel_type_size(input->type);
  for (size_t row = 0; row < input->size / shape[0]; row++) {
    const size_t plane = row / shape[1];
    const ptrdiff_t first = start + (ptrdiff_t)(row % shape[1]) * steps[1] +
                            (ptrdiff_t)(plane % shape[2]) * steps[2] +
                            (ptrdiff_t)(plane / shape[2] * volume);
    gather_row(input, first, steps[0], shape[0], voxels + row * row_bytes);
    if (!task_continues()) return false;
  }
  return true;
}

typedef struct ReorderedSource {
  Source source;
  Image *input;
  AxisOrder order;
} ReorderedSource;

static bool read_reordered(Source *source, size_t first, size_t count, void *voxels) {
  const ReorderedSource *own = (const ReorderedSource *)source;
  const int last = own->input->dimension - 1;
  if (last < 3 && own->order.mirrored[last]) first = image_slice_count(own->input) - first - count;
  Slices slices = {.image = own->input};
  const bool ok =
      slices_load(&slices, first, count) && reorder_voxels(&slices.view, own->order, voxels);
  slices_free(&slices);
  return ok;
}

static void release_reordered(Source *source) {
  image_free(((ReorderedSource *)source)->input);
}

static Image *reorder_lazily(const Image *image, AxisOrder order, const Image *layout) {
  const Source kind = {.read = read_reordered,
                       .release = release_reordered,
                       .depth = image->source->depth,
                       .batch = image->source->batch,
                       .nesting = image->source->nesting + 1};
  Image *result = image_on_source(layout, &kind, sizeof(ReorderedSource));
  if (result == NULL) return NULL;
  ReorderedSource *own = (ReorderedSource *)result->source;
  own->order = order;
  own->input = image_share(image);
  if (own->input != NULL) return result;
  image_free(result);
  return NULL;
}

Image *image_reorder(const Image *image, AxisOrder order, const Image *layout) {
  const int last = image->dimension - 1;
  if (image->source != NULL && last > 0 && layout->dimension == image->dimension &&
      (last > 2 || order.from[last] == last))
    return reorder_lazily(image, order, layout);
  Image *loaded = image->source != NULL && image_check_room(image) ? image_copy(image) : NULL;
  if (image->source != NULL && loaded == NULL) return NULL;
  Image *result = image_new_like(layout, image->type);
  const bool ok =
      result != NULL && reorder_voxels(loaded != NULL ? loaded : image, order, result->data);
  image_free(loaded);
  if (ok) return result;
  image_free(result);
  return NULL;
}
