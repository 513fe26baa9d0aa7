#include "image/whole_numbers.h"

#include "base/error.h"

#include <math.h>

static inline bool is_whole(double value) {
  return fabs(value) < 0x1p62 ? value == (double)(int64_t)value : isfinite(value);
}

size_t image_first_fraction(const Image *image) {
  size_t index = 0;
  switch (image->type) {
#define X(enumerator, name, Type)                                                                  \
  case enumerator:                                                                                 \
    while (index < image->size && is_whole(((const Type *)image->data)[index])) index++;           \
    return index;
    FLOAT_PIXEL_TYPES(X)
#undef X
  default: return image->size;
  }
}

bool image_check_labels(const Image *labels) {
  if (!image_check_finite(labels)) return FAIL("in the labels, %s", error_message());
  const size_t index = image_first_fraction(labels);
  return index == labels->size ||
         FAIL("labels must be whole numbers, but voxel (%s) is %Lg: use classify to label a grey "
              "image",
              image_position_text(labels, index).text, image_get(labels, index));
}
