#include "image/operations.h"

#include "base/error.h"
#include "base/task.h"
#include "image/lazy_operation.h"

#include <math.h>
#include <string.h>

enum { POLL_EVERY = 1 << 20 };

typedef struct Crop {
  LazyOperation operation;
  size_t from[IMAGE_MAX_DIMENSION], shape[IMAGE_MAX_DIMENSION];
} Crop;

static Image *crop_view(const LazyOperation *operation, const Image *view) {
  Crop crop = *(const Crop *)operation;
  crop.from[view->dimension - 1] = 0;
  crop.shape[view->dimension - 1] = image_slice_count(view);
  return image_crop(view, crop.from, crop.shape);
}

static Image *lazy_crop(const Image *image, const size_t *from, const size_t *shape) {
  Crop crop = {.operation = {.apply = crop_view, .first = from[image->dimension - 1]}};
  Image layout = *image;
  for (int axis = 0; axis < image->dimension; axis++) {
    crop.from[axis] = from[axis];
    crop.shape[axis] = layout.shape[axis] = shape[axis];
  }
  geometry_move_origin(&layout.geometry, image->dimension, from);
  if (!shape_size(image->dimension, shape, &layout.size)) return NULL;
  return image_apply_lazily(image, &layout, &crop.operation, sizeof crop);
}

Image *image_crop(const Image *image, const size_t *from, const size_t *shape) {
  for (int axis = 0; axis < image->dimension; axis++) {
    if (from[axis] >= image->shape[axis] || shape[axis] > image->shape[axis] - from[axis]) {
      error_set("the crop leaves the %s image: it takes %zu voxels from %zu along axis %d",
                image_shape_text(image).text, shape[axis], from[axis], axis);
      return NULL;
    }
  }
  if (image->source != NULL) return lazy_crop(image, from, shape);
  Image *crop = image_new(image->dimension, shape, image->type);
  if (crop == NULL) return NULL;
  crop->geometry = image->geometry;
  geometry_move_origin(&crop->geometry, image->dimension, from);

  const size_t width = pixel_type_size(image->type);
  size_t position[IMAGE_MAX_DIMENSION] = {0};
  memcpy(position, from, (size_t)image->dimension * sizeof *from);
  for (size_t row = 0; row < crop->size; row += shape[0]) {
    if (!task_continues()) {
      image_free(crop);
      return NULL;
    }
    memcpy((char *)crop->data + row * width,
           (const char *)image->data + image_index(image, position) * width, shape[0] * width);
    for (int axis = 1; axis < image->dimension; axis++) {
      if (++position[axis] < from[axis] + shape[axis]) break;
      position[axis] = from[axis];
    }
  }
  return crop;
}

typedef struct Threshold {
  LazyOperation operation;
  PixelValue low, high;
} Threshold;

static Image *threshold_view(const LazyOperation *operation, const Image *view) {
  const Threshold *threshold = (const Threshold *)operation;
  return image_threshold(view, threshold->low, threshold->high);
}

Image *image_threshold(const Image *image, PixelValue low, PixelValue high) {
  if (image->source != NULL) {
    const Threshold threshold = {{.apply = threshold_view}, low, high};
    return image_apply_lazily_like(image, PIXEL_UINT8, &threshold.operation, sizeof threshold);
  }
  Image *mask = image_new_like(image, PIXEL_UINT8);
  if (mask == NULL || !pixel_round_up(image->type, &low) || !pixel_round_down(image->type, &high)) {
    return mask;
  }
  uint8_t *restrict inside = mask->data;
  const size_t size = image->size;
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator: {                                                                               \
    const Type *values = image->data;                                                              \
    const Type from = (Type)low;                                                                   \
    const Type to = (Type)high;                                                                    \
    for (size_t k = 0; k < size; k++) inside[k] = (values[k] >= from) & (values[k] <= to);         \
    break;                                                                                         \
  }
    PIXEL_TYPES(X)
#undef X
  }
  return mask;
}

typedef struct Conversion {
  LazyOperation operation;
  PixelType type;
  double slope, intercept;
} Conversion;

static Image *convert_view(const LazyOperation *operation, const Image *image) {
  const Conversion *conversion = (const Conversion *)operation;
  const PixelType type = conversion->type;
  Image *converted = image_new_like(image, type);
  bool ok = converted != NULL;
  for (size_t index = 0; ok && index < image->size; index++) {
    const PixelValue value = conversion->slope * image_get(image, index) + conversion->intercept;
    ok = (index % POLL_EVERY != 0 || task_continues()) &&
         (pixel_type_check(type, value) ||
          FAIL("at voxel (%s), %s", image_position_text(image, index).text, error_message()));
    if (ok) image_set(converted, index, value);
  }
  if (ok) return converted;
  image_free(converted);
  return NULL;
}

static Image *convert(const Image *image, PixelType type, double slope, double intercept) {
  const Conversion conversion = {{.apply = convert_view}, type, slope, intercept};
  if (image->source == NULL) return convert_view(&conversion.operation, image);
  return image_apply_lazily_like(image, type, &conversion.operation, sizeof conversion);
}

Image *image_convert(const Image *image, PixelType type) {
  if (type != image->type) return convert(image, type, 1, 0);
  return image->source != NULL ? image_share(image) : image_copy(image);
}

static PixelType rescaled_type(PixelValue low, PixelValue high, double slope, double intercept) {
  low = slope * low + intercept;
  high = slope * high + intercept;
  if (rint(slope) == slope && rint(intercept) == intercept) {
    for (PixelType type = 0; !pixel_type_is_float(type); type++) {
      if (pixel_type_holds(type, low) && pixel_type_holds(type, high)) return type;
    }
  }
  // Up to 2^18 steps from zero, a float32 is within a hundredth of a step.
  const PixelValue reach = fmaxl(fabsl(low), fabsl(high));
  const bool fits = isnormal((float)slope) && pixel_type_holds(PIXEL_FLOAT32, reach);
  return fits && reach < 0x1p18L * fabs(slope) ? PIXEL_FLOAT32 : PIXEL_FLOAT64;
}

Image *image_rescale(const Image *image, double slope, double intercept) {
  if (pixel_type_is_float(image->type)) return convert(image, PIXEL_FLOAT64, slope, intercept);
  PixelValue low = 0;
  PixelValue high = 0;
  if (!image_range(image, &low, &high)) return NULL;
  return convert(image, rescaled_type(low, high, slope, intercept), slope, intercept);
}

static bool same_voxels(const Image *a, const Image *b) {
  if (a->type == b->type) {
    if (memcmp(a->data, b->data, a->size * pixel_type_size(a->type)) == 0) return true;
    if (!pixel_type_is_float(a->type)) return false;
  }
  for (size_t index = 0; index < a->size; index++) {
    const PixelValue u = image_get(a, index);
    const PixelValue v = image_get(b, index);
    if (index % POLL_EVERY == 0 && !task_continues()) return false;
    if (u != v && !(isnan(u) && isnan(v))) return false;
  }
  return true;
}

static bool match_views(void *differs, const Image *a, const Image *b) {
  if (same_voxels(a, b)) return true;
  *(bool *)differs = task_continues();
  return false;
}

bool image_match(const Image *a, const Image *b, bool *equal) {
  bool differs = !image_same_shape(a, b);
  *equal = !differs && image_visit_pair(a, b, "comparing", match_views, &differs);
  return *equal || differs;
}

void image_widen_range(const Image *image, PixelValue *low, PixelValue *high) {
  size_t first = 0;
  while (first + 1 < image->size && isnan(image_get(image, first))) first++;
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator: {                                                                               \
    const Type *values = image->data;                                                              \
    Type least = values[first];                                                                    \
    Type greatest = least;                                                                         \
    for (size_t k = first; k < image->size; k++) {                                                 \
      if (values[k] < least) least = values[k];                                                    \
      if (values[k] > greatest) greatest = values[k];                                              \
    }                                                                                              \
    if (isnan(*low) || least < *low) *low = least;                                                 \
    if (isnan(*high) || greatest > *high) *high = greatest;                                        \
    break;                                                                                         \
  }
    PIXEL_TYPES(X)
#undef X
  }
}

static bool widen_range(void *context, const Image *view) {
  PixelValue *ends = context;
  image_widen_range(view, &ends[0], &ends[1]);
  return true;
}

bool image_range(const Image *image, PixelValue *low, PixelValue *high) {
  PixelValue ends[2] = {NAN, NAN};
  const bool ok = image_visit(image, "finding the range", widen_range, ends);
  *low = ends[0];
  *high = ends[1];
  return ok;
}
