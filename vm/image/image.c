#include "image/image.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/task.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

const char *pixel_type_name(PixelType type) {
#define X(enumerator, name, Type) #name,
  static const char *const names[] = {PIXEL_TYPES(X)};
#undef X
  return names[type];
}

size_t pixel_type_size(PixelType type) {
#define X(enumerator, name, Type) sizeof(Type),
  static const size_t sizes[] = {PIXEL_TYPES(X)};
#undef X
  return sizes[type];
}

PixelValue pixel_type_min(PixelType type) {
  static const PixelValue least[PIXEL_TYPE_COUNT] = {
      [PIXEL_INT8] = INT8_MIN,   [PIXEL_INT16] = INT16_MIN,  [PIXEL_INT32] = INT32_MIN,
      [PIXEL_INT64] = INT64_MIN, [PIXEL_FLOAT32] = -FLT_MAX, [PIXEL_FLOAT64] = -DBL_MAX};
  return least[type];
}

PixelValue pixel_type_max(PixelType type) {
  static const PixelValue greatest[PIXEL_TYPE_COUNT] = {
      UINT8_MAX, INT8_MAX,   UINT16_MAX, INT16_MAX, UINT32_MAX,
      INT32_MAX, UINT64_MAX, INT64_MAX,  FLT_MAX,   DBL_MAX};
  return greatest[type];
}

bool pixel_type_holds(PixelType type, PixelValue value) {
  const bool in_range = value >= pixel_type_min(type) && value <= pixel_type_max(type);
  return pixel_type_is_float(type) ? in_range || !isfinite(value)
                                   : in_range && rintl(value) == value;
}

bool pixel_type_holds_exactly(PixelType type, PixelValue value) {
  if (!pixel_type_holds(type, value)) return false;
  if (!pixel_type_is_float(type) || isnan(value)) return true;
  return type == PIXEL_FLOAT32 ? (float)value == value : (double)value == value;
}

bool pixel_type_check(PixelType type, PixelValue value) {
  return pixel_type_holds(type, value) ||
         FAIL("%s cannot hold %s: it holds %snumbers from %s to %s", pixel_type_name(type),
              pixel_text(value).text, pixel_type_is_float(type) ? "" : "whole ",
              pixel_text(pixel_type_min(type)).text, pixel_text(pixel_type_max(type)).text);
}

static PixelValue float_ceiling(PixelType type, PixelValue value) {
  if (type == PIXEL_FLOAT32) {
    const float nearest = (float)value;
    return nearest < value ? nextafterf(nearest, INFINITY) : nearest;
  }
  const double nearest = (double)value;
  return nearest < value ? nextafter(nearest, INFINITY) : nearest;
}

bool pixel_round_up(PixelType type, PixelValue *value) {
  *value = pixel_type_is_float(type) ? float_ceiling(type, *value)
                                     : fmaxl(ceill(*value), pixel_type_min(type));
  return pixel_type_holds(type, *value);
}

bool pixel_round_down(PixelType type, PixelValue *value) {
  *value = pixel_type_is_float(type) ? -float_ceiling(type, -*value)
                                     : fminl(floorl(*value), pixel_type_max(type));
  return pixel_type_holds(type, *value);
}

bool shape_size(int dimension, const size_t *shape, size_t *size) {
  if (dimension < 1 || dimension > IMAGE_MAX_DIMENSION) {
    return FAIL("an image has 1 to %d dimensions, not %d", IMAGE_MAX_DIMENSION, dimension);
  }
  *size = 1;
  for (int axis = 0; axis < dimension; axis++) {
    if (shape[axis] == 0) return FAIL("an image cannot be empty along axis %d", axis);
    if (__builtin_mul_overflow(*size, shape[axis], size) || *size > IMAGE_MAX_VOXELS) {
      return FAIL("the image has more voxels than can be counted: the limit is 2^48");
    }
  }
  return true;
}

Image *image_new(int dimension, const size_t *shape, PixelType type) {
  Image image = {.dimension = dimension, .type = type, .geometry = geometry_default()};
  if (!shape_size(dimension, shape, &image.size)) return NULL;
  for (int axis = 0; axis < IMAGE_MAX_DIMENSION; axis++) {
    image.shape[axis] = axis < dimension ? shape[axis] : 1;
  }
  image.data = memory_zeroed(image.size, pixel_type_size(type));
  Image *made = image.data != NULL ? memory_copy(&image, 1, sizeof image) : NULL;
  if (made == NULL) memory_free(image.data);
  return made;
}

Image *image_new_like(const Image *model, PixelType type) {
  Image *image = image_new(model->dimension, model->shape, type);
  if (image != NULL) image->geometry = model->geometry;
  return image;
}

static Image *with_source(const Image *layout, Source *source) {
  Image *image = memory_copy(layout, 1, sizeof *layout);
  if (image == NULL) return NULL;
  image->data = NULL;
  image->source = source;
  source->references++;
  return image;
}

Image *image_on_source(const Image *layout, const Source *kind, size_t size) {
  Source *source = source_new(kind, size);
  Image *image = source != NULL ? with_source(layout, source) : NULL;
  if (image == NULL) memory_free(source);
  return image;
}

Image *image_share(const Image *image) {
  return with_source(image, image->source);
}

bool image_read_slices(const Image *image, size_t first, size_t count, void *voxels) {
  if (image->source != NULL) return source_read(image->source, first, count, voxels);
  const size_t bytes = image_slice_size(image) * pixel_type_size(image->type);
  memcpy(voxels, (const char *)image->data + first * bytes, count * bytes);
  return true;
}

bool image_check_room(const Image *image) {
  const double mebibytes = (double)image->size * (double)pixel_type_size(image->type) / 0x1p20;
  const double available = (double)memory_available() / 0x1p20;
  return mebibytes <= available ||
         FAIL("this needs the whole %s %s image in memory, but it takes %.0f MiB and %.0f MiB are "
              "left: crop it first",
              image_shape_text(image).text, pixel_type_name(image->type), ceil(mebibytes),
              floor(available));
}

Image *image_copy(const Image *image) {
  enum { PIECE = 1 << 24 };
  Image *copy = image_new_like(image, image->type);
  const size_t all = image_slice_count(image);
  const size_t bytes = image_slice_size(image) * pixel_type_size(image->type);
  const size_t step = image->source != NULL ? all : PIECE / bytes + 1;
  for (size_t done = 0; copy != NULL && done < all; done += step) {
    if (image_read_slices(image, done, all - done < step ? all - done : step,
                          (char *)copy->data + done * bytes) &&
        task_continues())
      continue;
    image_free(copy);
    return NULL;
  }
  return copy;
}

Image *image_loaded(Image *image) {
  if (image == NULL || image->source == NULL) return image;
  Image *copy = image_copy(image);
  image_free(image);
  return copy;
}

void image_free(Image *image) {
  if (image == NULL) return;
  memory_free(image->data);
  source_release(image->source);
  memory_free(image);
}

bool image_same_shape(const Image *a, const Image *b) {
  return a->dimension == b->dimension && memcmp(a->shape, b->shape, sizeof a->shape) == 0;
}

size_t image_index(const Image *image, const size_t *position) {
  size_t index = 0;
  for (int axis = image->dimension - 1; axis >= 0; axis--) {
    index = index * image->shape[axis] + position[axis];
  }
  return index;
}

PixelValue image_get(const Image *image, size_t index) {
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator: return ((const Type *)image->data)[index];
    PIXEL_TYPES(X)
#undef X
  }
  return 0;
}

void image_get_run(const Image *image, size_t first, size_t count, double *values) {
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    for (size_t k = 0; k < count; k++) values[k] = (double)((const Type *)image->data)[first + k]; \
    break;
    PIXEL_TYPES(X)
#undef X
  }
}

void image_set(Image *image, size_t index, PixelValue value) {
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator: ((Type *)image->data)[index] = (Type)value; break;
    PIXEL_TYPES(X)
#undef X
  }
}

bool image_check_finite(const Image *image) {
  size_t index = 0;
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    while (index < image->size && isfinite(((const Type *)image->data)[index])) index++;           \
    break;
    FLOAT_PIXEL_TYPES(X)
#undef X
  default: return true;
  }
  return index == image->size || FAIL("voxel (%s) is %s", image_position_text(image, index).text,
                                      isnan(image_get(image, index)) ? "NaN" : "infinite");
}

static IndexText join(const size_t *values, int count, const char *separator) {
  IndexText joined = {""};
  size_t length = 0;
  for (int k = 0; k < count; k++) {
    length += (size_t)snprintf(joined.text + length, sizeof joined.text - length, "%s%zu",
                               k > 0 ? separator : "", values[k]);
  }
  return joined;
}

IndexText pixel_text(PixelValue value) {
  IndexText number = {"NaN"};
  const bool whole = fabsl(value) <= 0x1p64L && rintl(value) == value;
  if (!isnan(value))
    (void)snprintf(number.text, sizeof number.text, whole ? "%.0Lf" : "%.9Lg", value);
  return number;
}

IndexText image_shape_text(const Image *image) {
  return join(image->shape, image->dimension, "x");
}

IndexText image_position_text(const Image *image, size_t index) {
  size_t position[IMAGE_MAX_DIMENSION] = {0};
  for (int axis = 0; axis < image->dimension; axis++) {
    position[axis] = index % image->shape[axis];
    index /= image->shape[axis];
  }
  position[image->dimension - 1] += image->first_slice;
  return join(position, image->dimension, ", ");
}
