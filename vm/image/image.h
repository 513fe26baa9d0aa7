// An image: an n-dimensional array of numbers, x fastest, and its place in the world. Its voxels
// are in memory, or else it is *lazy* and has a source for them (image/voxel_source.h). image_get,
// image_set and the others that take the index of a voxel need an image in memory, as
// image_check_finite does.
#pragma once

#include "image/geometry.h"
#include "image/voxel_source.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// So that counts of bytes, and the products of image/moments.c, cannot overflow.
#define IMAGE_MAX_VOXELS (UINT64_C(1) << 48)

// X(enumerator, name, C type), for code that is written once and compiled for each type.
#define INTEGER_PIXEL_TYPES(X)                                                                     \
  X(PIXEL_UINT8, uint8, uint8_t)                                                                   \
  X(PIXEL_INT8, int8, int8_t)                                                                      \
  X(PIXEL_UINT16, uint16, uint16_t)                                                                \
  X(PIXEL_INT16, int16, int16_t)                                                                   \
  X(PIXEL_UINT32, uint32, uint32_t)                                                                \
  X(PIXEL_INT32, int32, int32_t)                                                                   \
  X(PIXEL_UINT64, uint64, uint64_t)                                                                \
  X(PIXEL_INT64, int64, int64_t)
#define FLOAT_PIXEL_TYPES(X)                                                                       \
  X(PIXEL_FLOAT32, float32, float)                                                                 \
  X(PIXEL_FLOAT64, float64, double)
#define PIXEL_TYPES(X) INTEGER_PIXEL_TYPES(X) FLOAT_PIXEL_TYPES(X)

typedef enum PixelType {
#define X(enumerator, name, Type) enumerator,
  PIXEL_TYPES(X)
#undef X
} PixelType;

enum { PIXEL_TYPE_COUNT = PIXEL_FLOAT64 + 1 };

// Holds a value of any pixel type exactly.
typedef long double PixelValue;

typedef struct Image {
  int dimension;
  size_t shape[IMAGE_MAX_DIMENSION]; // 1 beyond the dimension
  size_t size;                       // voxels
  PixelType type;
  Geometry geometry;
  void *data;
  Source *source;     // of a lazy image, whose `data` is NULL
  size_t first_slice; // of a view (image/batches.h): where its slices start in the whole image
} Image;

const char *pixel_type_name(PixelType type);
size_t pixel_type_size(PixelType type);

static inline bool pixel_type_is_float(PixelType type) {
  return type >= PIXEL_FLOAT32;
}

// The least and greatest finite values.
PixelValue pixel_type_min(PixelType type);
PixelValue pixel_type_max(PixelType type);

// An integer type holds the whole numbers of its range. A float type holds whatever it can round
// without overflow, and NaN and the infinities.
bool pixel_type_holds(PixelType type, PixelValue value);
bool pixel_type_holds_exactly(PixelType type, PixelValue value);

// As `pixel_type_holds`, with an error that says why not.
bool pixel_type_check(PixelType type, PixelValue value);

// Moves `value` to the nearest value of the type in that direction. False if there is none.
bool pixel_round_up(PixelType type, PixelValue *value);
bool pixel_round_down(PixelType type, PixelValue *value);

// Checks a shape, and gives its number of voxels.
bool shape_size(int dimension, const size_t *shape, size_t *size);

// Filled with zeros, with unit spacing and the identity orientation.
Image *image_new(int dimension, const size_t *shape, PixelType type);

// Filled with zeros, with the shape and geometry of `model`.
Image *image_new_like(const Image *model, PixelType type);

// A lazy image with the shape, type and geometry of `layout`. Its source is a zeroed struct of
// `size` bytes that starts with a copy of `kind`.
Image *image_on_source(const Image *layout, const Source *kind, size_t size);
// A second lazy image on the source of `image`, to be freed on its own.
Image *image_share(const Image *image);
// Whether the memory that is left has room for the voxels, with an error that says why not.
bool image_check_room(const Image *image);

// A copy in memory, also of a lazy image.
Image *image_copy(const Image *image);
// Takes over `image`, which may be NULL. Gives it back if it is in memory, and else a copy that is.
Image *image_loaded(Image *image);
void image_free(Image *image);

static inline size_t image_slice_count(const Image *image) {
  return image->shape[image->dimension - 1];
}

// In voxels.
static inline size_t image_slice_size(const Image *image) {
  return image->size / image_slice_count(image);
}

// Copies `count` slices from `first` on, out of memory or from the source.
bool image_read_slices(const Image *image, size_t first, size_t count, void *voxels);

bool image_same_shape(const Image *a, const Image *b);

// `position` has a coordinate for each dimension.
size_t image_index(const Image *image, const size_t *position);

PixelValue image_get(const Image *image, size_t index);

// Reads `count` voxels from `first` on. Integers beyond 2^53 are rounded.
void image_get_run(const Image *image, size_t first, size_t count, double *values);

// The value must fit the type.
void image_set(Image *image, size_t index, PixelValue value);

// Fails at the first NaN or infinite voxel, and says where it is.
bool image_check_finite(const Image *image);

// Text such as "181x217x181" or "3, 0, 7", for messages.
typedef struct IndexText {
  char text[IMAGE_MAX_DIMENSION * 24];
} IndexText;

IndexText pixel_text(PixelValue value);
IndexText image_shape_text(const Image *image);
IndexText image_position_text(const Image *image, size_t index);
