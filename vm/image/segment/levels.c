#include "image/segment/levels.h"

#include "base/bits.h"
#include "base/error.h"
#include "image/segment/scan.h"

#include <math.h>
#include <string.h>

// The bits of a float are a sign and a magnitude, and magnitudes order as integers do.
static inline VoxelLevel level_of_float32(float value) {
  int32_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return bits < 0 ? -(bits & INT32_MAX) : bits;
}

static inline VoxelLevel level_of_float64(double value) {
  int64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return bits < 0 ? -(bits & INT64_MAX) : bits;
}

WIDE_VECTORS static void read_levels(const Image *image, size_t first, size_t count,
                                     VoxelLevel *restrict levels) {
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator: {                                                                               \
    const Type *voxels = (const Type *)image->data + first;                                        \
    for (size_t k = 0; k < count; k++) levels[k] = LEVEL(enumerator, name, voxels[k]);             \
    break;                                                                                         \
  }
#define LEVEL(enumerator, name, value) ((VoxelLevel)(value) ^ level_of_zero(enumerator))
    INTEGER_PIXEL_TYPES(X)
#undef LEVEL
#define LEVEL(enumerator, name, value) level_of_##name(value)
    FLOAT_PIXEL_TYPES(X)
#undef LEVEL
#undef X
  }
}

void levels_read(const Image *image, size_t first, size_t count, VoxelLevel *levels) {
  read_levels(image, first, count, levels);
}

PixelValue level_value(PixelType type, VoxelLevel level) {
  if (!pixel_type_is_float(type)) return (PixelValue)level - (PixelValue)level_of_zero(type);
  const int64_t bits = level < 0 ? -level : level;
  double magnitude = 0;
  if (type == PIXEL_FLOAT64) {
    memcpy(&magnitude, &bits, sizeof magnitude);
  } else {
    const int32_t narrow_bits = (int32_t)bits;
    float narrow = 0;
    memcpy(&narrow, &narrow_bits, sizeof narrow);
    magnitude = narrow;
  }
  return level < 0 ? -magnitude : magnitude;
}

typedef struct NanSearch {
  const Image *image;
  const uint8_t *inside;
  const char *what, *advice;
} NanSearch;

static bool refuse_nan(void *context, size_t job) {
  const NanSearch *search = context;
  const Image *image = search->image;
  const JobItems own = job_items(job, image->size, SCAN_JOB);
  int any = 0;
#define X(enumerator, name, Type)                                                                  \
  if (image->type == (enumerator)) {                                                               \
    const Type *voxels = image->data;                                                              \
    for (size_t voxel = own.first; voxel < own.end; voxel++) any |= isnan(voxels[voxel]);          \
    for (size_t voxel = own.first; any && voxel < own.end; voxel++) {                              \
      if (!isnan(voxels[voxel]) || (search->inside != NULL && !search->inside[voxel])) continue;   \
      return FAIL("%s has NaN at (%s): %s", search->what, image_position_text(image, voxel).text,  \
                  search->advice);                                                                 \
    }                                                                                              \
  }
  FLOAT_PIXEL_TYPES(X)
#undef X
  return true;
}

bool levels_check(const Image *image, const uint8_t *inside, const char *what, const char *advice) {
  NanSearch search = {image, inside, what, advice};
  return !pixel_type_is_float(image->type) ||
         parallel_for("checking voxels", job_count(image->size, SCAN_JOB), refuse_nan, &search);
}
